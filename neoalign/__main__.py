"""`python -m neoalign`."""

from neoalign.cli.program import main

main()
