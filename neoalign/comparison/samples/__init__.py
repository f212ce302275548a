"""What the reads of a sample say together. `weighing.py` names the stages."""
