"""The wavefront: time that follows the number of differences, and not the lengths.

Row i of the table is a position in the reference, and column j one in the query. Diagonal k holds
the cells with j - i = k. A *front* holds, for one cost, the furthest row of each diagonal.
"""
