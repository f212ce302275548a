"""Results as text: a file for each format, named after it. A writer only writes.

`shared` has what several formats need. `documents` picks the format for each kind of result, and
imports only that one, so that a small command starts quickly.
"""
