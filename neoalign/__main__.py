"""`python -m neoalign`."""

from neoalign.cli.main import main

main()
