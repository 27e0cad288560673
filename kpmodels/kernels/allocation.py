"""Arrays for compiled code."""

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.jit.compiling import allocating_helper
from kpmodels.jit.intrinsics import prefer_huge_pages

_HUGE_PAGE = 1 << 21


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
        prefer_huge_pages((address | (_HUGE_PAGE - 1)) + 1, size - _HUGE_PAGE)


@allocating_helper
def zeros(size: int) -> Ints:
    """An array of zeros. Quicker to compile than numpy's."""
    array = new_ints(size)
    for place in range(size):
        array[place] = 0
    return array
