"""Shares of a sample's molecules, whether its reads or its traces measure them."""

LEAST_SHARE = 0.1
"""A rarer molecule makes no sample mixed, and is not listed."""
DECIMALS = 3
