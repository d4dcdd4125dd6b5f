"""Compiling with numba. Nothing outside this folder knows numba's insides."""
