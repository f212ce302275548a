"""Compiles kernels once with Numba, stores their machine code, and loads it without Numba."""
