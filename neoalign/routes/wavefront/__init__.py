"""The wavefront: time that follows the number of differences, and not the lengths."""
