"""Kernels for the search over whole banks. All modules but ``room`` import numba."""
