"""From the candidates of a query to the parts that are reported."""
