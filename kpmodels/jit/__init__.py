"""Compiling kernels: the only code that touches numba's internals."""

from collections.abc import Callable

compile_listeners: list[Callable[[], None]] = []
"""Called just before a kernel is compiled, but not when it comes from the cache."""
