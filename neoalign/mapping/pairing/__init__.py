"""Read pairs: their names, their inserts, and placing the two together."""
