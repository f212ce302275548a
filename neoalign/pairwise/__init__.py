"""Aligning pairs: checks the arguments, then picks a method and an engine."""
