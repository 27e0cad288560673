"""Compiled routines that several layers use: arrays in, arrays out.

Importing a kernel's module compiles it, or loads it from numba's cache. So import one only where it
is about to run.
"""
