"""The fields that `solve_many` is given, as arrays with a row for each problem."""

from typing import Any

import numpy as np

from kpmodels.base.arrays import Array
from kpmodels.base.errors import InvalidProblemError, UsageError
from kpmodels.dispatch.many.batch import FIELDS


def as_tables(key: str, given: dict[str, Any]) -> dict[str, Array]:
    """Copies of the fields. One that was given once is repeated."""
    if given.keys() != set(FIELDS[key]):
        raise UsageError(
            f"tables of {key} are {', '.join(FIELDS[key])}; here are {', '.join(given) or 'none'}"
        )
    arrays = {name: _numbers(name, value) for name, value in given.items()}
    lists = [array for name, array in arrays.items() if name != "capacity"]
    try:
        if any(array.ndim not in (1, 2) for array in lists) or len({array.shape[-1] for array in lists}) > 1:
            raise ValueError
        count, width = np.broadcast_shapes(
            (1, 1), (*arrays["capacity"].shape, 1), *(one.shape for one in lists)
        )
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InvalidProblemError(
            f"the tables do not match; their shapes are {shapes}. The capacity needs () or (problems,), "
            "and the others (items,) or (problems, items)"
        ) from None
    return {
        name: np.broadcast_to(array, count if name == "capacity" else (count, width))
        for name, array in arrays.items()
    }


def _numbers(name: str, value: Any) -> Array:
    value = _as_meant(value)
    try:
        array = np.array(value)
    except ValueError:
        raise InvalidProblemError(
            f"the rows of {name} do not match in length; give problems of several sizes as a list of problems"
        ) from None
    if array.dtype.kind == "f" and not isinstance(value, np.ndarray) and np.abs(array).max(initial=0) >= 1e15:
        return np.array(value, object)  # a long integer among floats keeps its digits
    return array.astype(np.int64) if array.dtype.kind in "iu" and array.dtype != np.uint64 else array


def _as_meant(value: Any) -> Any:
    """What joining into one array would lose: that an entry is masked, and that float32(0.1) means 0.1."""
    if isinstance(value, list | tuple):
        return value if set(map(type, value)) <= {int, float} else [_as_meant(member) for member in value]
    if np.ma.is_masked(value):
        return value.tolist()  # with None, which is reported as missing
    if hasattr(value, "__array__") and (array := np.asarray(value)).dtype in (np.float16, np.float32):
        return array.astype(str).astype(np.float64)
    return value
