"""numba's disk cache, amended. The amendments use its internals, and do nothing where those differ."""

import contextlib
import functools
import hashlib
import inspect
import os
import sys
import zlib
from collections.abc import Iterator
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import caching
from numba.core.dispatcher import Dispatcher


def enable_cache(dispatcher: Any) -> None:
    """A cache that is damaged, full or read-only costs the time to compile, and no more."""
    with contextlib.suppress(AttributeError, OSError):
        caches = _caches(dispatcher.py_func)
        # numba looks at the function's own file. It would miss a change in a callee, and compile again
        # after a change in a comment.
        stamp = _stamp(dispatcher)
        for cache in caches:
            cache._cache_file._source_stamp = stamp

        def load(signature: Any, context: Any) -> Any:
            for cache in caches:
                if found := _load(cache, signature, context):
                    return found
            context.refresh()
            return next(filter(None, (_load(cache, signature, context) for cache in caches)), None)

        if caches:
            dispatcher._cache = own = caches[0]
            own.load_overload = load
            own.save_overload = lambda signature, compiled: _save(own, signature, compiled)


def _caches(function: Any) -> list[Any]:
    """That in the first folder that is writable; then that in the preferred folder, which may be read-only."""
    caches: list[Any] = []
    for kind in (caching.FunctionCache, _read_only_kind()):
        with contextlib.suppress(RuntimeError):  # no folder suits
            cache = kind(function)
            if all(cache.cache_path != other.cache_path for other in caches):
                caches.append(cache)
    return caches


@functools.cache
def _read_only_kind() -> type:
    """numba would not even read a folder that it cannot write to, such as one filled when an image was built."""
    locators = [
        type(kind.__name__, (kind,), {"ensure_cache_path": lambda _: None})
        # NUMBA_CACHE_DIR, and beside the source.
        for kind in caching.CompileResultCacheImpl._locator_classes[:2]
    ]
    finder = type("ReadOnlyImpl", (caching.CompileResultCacheImpl,), {"_locator_classes": locators})
    return type("ReadOnlyCache", (caching.FunctionCache,), {"_impl_class": finder})


def _save(cache: Any, signature: Any, compiled: Any) -> None:
    """numba writes the index first and reuses file names, so another process could load outdated code between."""
    with contextlib.suppress(OSError, AttributeError):
        if not cache._impl.check_cachable(compiled):
            return
        files, key = cache._cache_file, cache._index_key(signature, compiled.codegen)
        name = files._data_name(zlib.crc32(repr((files._source_stamp, numba.__version__, key)).encode()))
        cache._impl.locator.ensure_cache_path()
        files._save_data(name, cache._impl.reduce(compiled))
        index = {}
        with contextlib.suppress(Exception):  # a damaged index is replaced
            index = files._load_index()
        files._save_index({**index, key: name})


def _load(cache: Any, signature: Any, context: Any) -> Any:
    """Load without first importing all that numba needs to compile, which takes half a second."""
    with contextlib.suppress(Exception):
        from numba.core.runtime import rtsys

        rtsys.initialize(context)
        return cache._load_overload(signature, context)


def _stamp(dispatcher: Any) -> str:
    """A digest of all that is compiled into a kernel: its code, and that of its callees, with their constants."""
    text = repr((numba.config.BOUNDSCHECK, [*_parts(dispatcher, set())]))
    text += os.environ.get("NUMBA_OPT", "")  # unoptimised code must never serve an ordinary run
    return hashlib.sha256(text.encode()).hexdigest()


def _parts(value: Any, seen: set[int]) -> Iterator[Any]:
    if isinstance(value, tuple):
        for member in value:
            yield from _parts(member, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype.str, value.tolist()
    elif isinstance(value, int | float | str | np.generic):
        yield value
    elif id(value) not in seen:
        seen.add(id(value))
        if isinstance(value, Dispatcher):
            function = value.py_func
            yield function.__module__, function.__qualname__, sorted(value.targetoptions.items())
            yield getattr(value, "argument_types", None)  # a caller's code depends on them (`linking.py`)
            yield from _parts(function.__defaults__, seen)
            yield from _code_parts(function.__code__, function.__globals__, seen)
        elif isinstance(value, type):
            yield value.__module__, value.__name__, getattr(value, "_fields", None)
        elif isinstance(value, ModuleType):
            yield value.__name__
        elif (getattr(value, "__module__", None) or "").startswith("kpmodels."):
            yield inspect.getsource(sys.modules[value.__module__])  # it is lowered by hand, in that file


def _code_parts(code: CodeType, names: dict[str, Any], seen: set[int]) -> Iterator[Any]:
    yield code.co_code, code.co_names
    for constant in code.co_consts:
        yield from _code_parts(constant, names, seen) if isinstance(constant, CodeType) else [constant]
    for value in (names[name] for name in code.co_names if name in names):
        yield from _parts(value, seen)
        if isinstance(value, ModuleType) and value.__name__.startswith("kpmodels."):
            yield from _parts(tuple(vars(value).get(name) for name in code.co_names), seen)
