"""Arrays for compiled code."""

import sys
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from kpmodels.base.arrays import Ints
from kpmodels.jit.compiling import allocating_helper

_HUGE_PAGE = 1 << 21
_MADV_HUGEPAGE = 14


def _prefer_huge_pages(address: int, size: int) -> None:
    """Ask Linux for huge pages, as numpy does of itself. Freeing gigabytes of small ones would delay a stop."""


@type_callable(_prefer_huge_pages)
def _type_prefer_huge_pages(context: Any) -> Any:
    return lambda address, size: types.none(types.int64, types.int64)


@lower_builtin(_prefer_huge_pages, types.int64, types.int64)
def _lower_prefer_huge_pages(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    if sys.platform == "linux":
        word, small = ir.IntType(64), ir.IntType(32)
        madvise = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(small, [word, word, small]), "madvise"
        )
        builder.call(madvise, [*arguments, small(_MADV_HUGEPAGE)])
    return context.get_dummy_value()


@allocating_helper
def new_ints(size: int) -> Ints:
    """An array of unset integers."""
    array = np.empty(size, np.int64)
    advise(array.ctypes.data, array.nbytes)
    return array


@allocating_helper
def advise(address: int, size: int) -> None:
    """Call this for a new array that may be large."""
    if size > 2 * _HUGE_PAGE:
        _prefer_huge_pages((address | (_HUGE_PAGE - 1)) + 1, size - _HUGE_PAGE)


@allocating_helper
def zeros(size: int) -> Ints:
    """An array of zeros. Quicker to compile than numpy's."""
    array = new_ints(size)
    for place in range(size):
        array[place] = 0
    return array
