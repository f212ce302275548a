"""Where a query lies on the reference."""
