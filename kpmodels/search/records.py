"""Named records for kernels: tuples of arrays, and numbers that Python and kernels both change in place."""

from operator import itemgetter
from typing import Any, ClassVar, Self, get_type_hints

import numba
import numpy as np
from numba import types

from kpmodels.base.arrays import Array


def tuple_type(named_tuple: type, *field_types: Any) -> Any:
    """For the signature of a kernel that takes this `NamedTuple`."""
    return types.BaseTuple.from_types(field_types, named_tuple)


def _field(name: str) -> property:
    return property(itemgetter(name), lambda record, value: record.__setitem__(name, value))


class Record:
    """Subclass it with fields of type `int` or `float`. Its values are numpy's records, and not its instances.

    `TYPE` and `ARRAY` are for the signature of a kernel that takes one record, or an array of them.

    >>> class Item(Record):
    ...     weight: int
    >>> items = Item.zeros(2)
    >>> items[1].weight += 7
    >>> items["weight"].tolist()
    [0, 7]
    """

    TYPE: ClassVar[Any]
    ARRAY: ClassVar[Any]
    DTYPE: ClassVar[np.dtype[Any]]

    def __init_subclass__(cls) -> None:
        kinds = {int: np.int64, float: np.float64}
        fields = [(name, kinds[kind]) for name, kind in get_type_hints(cls).items() if kind in kinds]
        if taken := [name for name, _ in fields if name in dir(np.void)]:
            raise TypeError(f"numpy's records hide the fields {taken} from Python")
        # `np.record` would do, but takes microseconds to read a field.
        scalar = type(cls.__name__, (np.void,), {name: _field(name) for name, _ in fields})
        # Its own fields first: numba would else pass it as its base class, with a warning.
        cls.DTYPE = np.dtype((scalar, fields[::-1]), align=True)
        cls.TYPE = numba.from_dtype(cls.DTYPE)
        cls.ARRAY = cls.TYPE[::1]

    @classmethod
    def zeros(cls, count: int) -> Array:
        return np.zeros(count, cls.DTYPE)

    @classmethod
    def new(cls) -> Self:
        record: Self = cls.zeros(1)[0]
        return record
