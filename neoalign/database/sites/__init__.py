"""Every site of a short DNA query. A quick filter gives windows, and an exact DP settles those."""
