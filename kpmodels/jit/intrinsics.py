"""What numba cannot say in Python. Each function has a plain body, and LLVM instructions for kernels."""

import ctypes
import functools
import sys
import threading
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from kpmodels.base.arrays import Ints

_MADV_HUGEPAGE = 14
_LOCK = threading.Lock()


def _lowers(function: Callable[..., Any], signature: Any) -> Any:
    """In kernels, `function` has this signature, and is what the decorated function emits."""
    type_callable(function)(lambda context: functools.wraps(function)(lambda *_: signature))
    return lower_builtin(function, *signature.args)


def product_exceeds(a: int, b: int, c: int, d: int) -> bool:
    """Whether a * b > c * d, compared in 128 bits so that no ratio test can overflow."""
    return int(a) * int(b) > int(c) * int(d)


@_lowers(product_exceeds, types.boolean(*[types.int64] * 4))
def _product_exceeds(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    a, b, c, d = (builder.sext(argument, ir.IntType(128)) for argument in arguments)
    return builder.icmp_signed(">", builder.mul(a, b), builder.mul(c, d))


def lowest_bit(word: Any) -> int:
    """The place of the lowest bit that is set."""
    return (int(word) & -int(word)).bit_length() - 1


@_lowers(lowest_bit, types.int64(types.uint64))
def _lowest_bit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.cttz(arguments[0], ir.IntType(1)(0))


def fetch_and_increment(counter: Ints) -> int:
    """Return `counter[0]` and add one to it, atomically, so that no two threads get the same number."""
    with _LOCK:
        counter[0] += 1
        return int(counter[0]) - 1


@_lowers(fetch_and_increment, types.int64(types.int64[::1]))
def _fetch_and_increment(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    first = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.atomic_rmw("add", first, context.get_constant(types.int64, 1), "monotonic")


def resume_generator(address: int) -> None:
    """Advance the Python generator at this address by one step."""
    next(ctypes.cast(int(address), ctypes.py_object).value)


@_lowers(resume_generator, types.none(types.int64))
def _resume_generator(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    python = context.get_python_api(builder)
    lock = python.gil_ensure()
    python.decref(python.iter_next(builder.inttoptr(arguments[0], python.pyobj)))
    python.gil_release(lock)
    return context.get_dummy_value()


def prefer_huge_pages(address: int, size: int) -> None:
    """Ask Linux for huge pages, as numpy does of itself. Freeing gigabytes of small ones would delay a stop."""


@_lowers(prefer_huge_pages, types.none(types.int64, types.int64))
def _prefer_huge_pages(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    if sys.platform == "linux":
        word, small = ir.IntType(64), ir.IntType(32)
        madvise = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(small, [word, word, small]), "madvise"
        )
        builder.call(madvise, [*arguments, small(_MADV_HUGEPAGE)])
    return context.get_dummy_value()
