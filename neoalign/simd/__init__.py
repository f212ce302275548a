"""The language of the kernels: vectors, runs of an array, and scratch."""
