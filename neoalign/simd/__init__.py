"""The machinery under the kernels: the vector type, compiling and caching, and threads."""
