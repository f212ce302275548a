"""The aligner as a local web page. It calls only the public API, and needs the `gui` extra."""
