"""A comparison's tables and drawings, made once for the HTML report and for the page."""
