"""The `neoalign` command: parse the arguments, call the API, show the result."""
