"""The sub-quadratic alignment of Crochemore, Landau and Ziv-Ukelson, over LZ78 factors."""
