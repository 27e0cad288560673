"""Validation of a problem's fields. Each error names the field, the entry and the value."""

from collections.abc import Callable, Iterable, Mapping, Set
from itertools import chain
from operator import length_hint
from typing import Any

import numpy as np

from kpmodels.base.arrays import INT64_MAX, Ints, frozen
from kpmodels.base.errors import InvalidProblemError
from kpmodels.base.exact import LARGEST_SCALE, BadEntry, Exact, exact_list
from kpmodels.base.limits import MOST_SCALE_DIGITS, count_fault
from kpmodels.base.numbers import Number, Rational, simplest, to_rational
from kpmodels.base.text import counted, quoted


def as_list(field: str, values: Any, of: str = "numbers") -> Any:
    """A list, tuple or array, from anything that has an order."""
    if isinstance(values, list | tuple):
        return values
    if isinstance(values, np.ma.MaskedArray):
        return values.tolist()  # masked entries become None, and are reported as missing
    if hasattr(values, "__array__"):
        array = np.asarray(values)
        if array.ndim:
            _refuse_too_many(field, array.size)
            return array
    elif isinstance(values, Iterable) and not isinstance(values, str | bytes | Mapping | Set):
        _refuse_too_many(field, _length(values))
        return list(values)
    raise InvalidProblemError(f"{field} is {quoted(values)}: it must be a list of {of}")


def _length(values: Any) -> int:
    try:
        return length_hint(values)
    except OverflowError:
        return INT64_MAX


def _refuse_too_many(field: str, count: int) -> None:
    """A range or a broadcast array can claim any length, at no cost until it is copied."""
    if fault := count_fault(count):
        raise InvalidProblemError(f"{field} has {counted(count, 'entry')}: {fault}")


def same_length(field: str, length: int, other: str, other_length: int) -> None:
    if length != other_length:
        raise InvalidProblemError(
            f"{field} has {counted(length, 'entry')}, but {other} has {other_length:,}: they must match"
        )


def signed_scalar(field: str, value: Any) -> Rational:
    try:
        exact = to_rational(value)
        if exact.denominator > LARGEST_SCALE:
            raise ValueError(f"a denominator may have at most {MOST_SCALE_DIGITS:,} digits")
    except ValueError as error:
        raise InvalidProblemError(f"{field} is {quoted(value)}: {error}") from None
    return exact


def scalar(field: str, value: Any) -> Number:
    """One number, 0 or more."""
    if type(value) is int and 0 <= value <= INT64_MAX:
        return value
    exact = signed_scalar(field, value)
    if exact < 0:
        raise InvalidProblemError(f"{field} is {quoted(value)}: it must not be negative")
    return simplest(exact)


def flag(field: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InvalidProblemError(f"{field} is {quoted(value)}: it must be true or false")
    return bool(value)


def vector(field: str, values: Any, *, signed: bool = False, names: Any = None) -> Exact:
    """A list of numbers. `names` serve the error message alone."""

    def entry(position: int) -> str:
        known = isinstance(names, list | tuple) and position < len(names)
        return f"[{position}]" + (f" (item {quoted(names[position])})" if known else "")

    return _checked(field, as_list(field, values), signed, entry)


def counts(field: str, values: Any) -> Exact:
    """A list of whole numbers, 0 or more."""
    exact = vector(field, values)
    if exact.scale != 1 or exact.highest > INT64_MAX:
        units = exact.units.tolist()
        position = next(
            at for at, count in enumerate(units) if count % exact.scale or count > INT64_MAX * exact.scale
        )
        raise InvalidProblemError(
            f"{field}[{position}] is {quoted(exact.shown[position])}: it must be a whole number below 2**63"
        )
    return exact_list(exact.units) if exact.shown.dtype != np.int64 else exact


def ragged(field: str, values: Any, *, signed: bool = False) -> tuple[Exact, Ints]:
    """Lists of numbers, flattened, and where each list starts (with the end of the last)."""
    rows, starts = _rows(field, values)

    def entry(position: int) -> str:
        row = int(np.searchsorted(starts, position, "right")) - 1
        return f"[{row}][{position - starts[row]}]"

    return _checked(field, _joined(rows), signed, entry), starts


def matrix(field: str, values: Any, *, signed: bool = False, width: tuple[str, int] | None = None) -> Exact:
    """Rows of numbers, each as long as the field that `width` names, or else as the first."""
    exact, starts = ragged(field, values, signed=signed)
    lengths = np.diff(starts)
    width = width or (f"{field}[0]", int(lengths[:1].sum()))
    for row in np.flatnonzero(lengths != width[1])[:1]:
        same_length(f"{field}[{row}]", int(lengths[row]), *width)
    return exact.reshape(len(lengths), width[1])


def ragged_rows(field: str, values: Any, *, width: tuple[str, int]) -> tuple[Exact, Ints]:
    """Groups of rows, as one matrix, and the row at which each group starts."""
    groups, starts = _rows(field, values, "lists")
    rows = []
    for group, members in enumerate(groups):
        for member, row in enumerate(members):
            rows.append(as_list(f"{field}[{group}][{member}]", row))
            same_length(f"{field}[{group}][{member}]", len(rows[-1]), *width)

    def entry(position: int) -> str:
        row, column = divmod(position, width[1])
        group = int(np.searchsorted(starts, row, "right")) - 1
        return f"[{group}][{row - starts[group]}][{column}]"

    return _checked(field, _joined(rows), False, entry).reshape(len(rows), width[1]), starts


def same_groups(field: str, starts: Ints, other: str, other_starts: Ints) -> None:
    same_length(field, len(starts) - 1, other, len(other_starts) - 1)
    sizes, other_sizes = np.diff(starts), np.diff(other_starts)
    for group in np.flatnonzero(sizes != other_sizes)[:1]:
        same_length(f"{field}[{group}]", int(sizes[group]), f"{other}[{group}]", int(other_sizes[group]))


def labels(field: str, values: Any, count: int, noun: str) -> tuple[str, ...] | None:
    """A name for each of `count` things, or None. Whole numbers are taken as their digits."""
    if values is None:
        return None
    values = as_list(field, values, "names")
    if len(values) != count:
        raise InvalidProblemError(f"{field} has {counted(len(values), 'entry')} for {counted(count, noun)}")
    if set(map(type, values)) <= {str}:
        return tuple(values)
    for position, value in enumerate(values):
        is_number = isinstance(value, int | np.integer) and int(value).bit_length() < 400
        if isinstance(value, bool) or not (is_number or isinstance(value, str)):
            raise InvalidProblemError(f"{field}[{position}] is {quoted(value)}: a name must be text")
    return tuple(map(str, values))


def _rows(field: str, values: Any, of: str = "numbers") -> tuple[list[Any], Ints]:
    rows = [as_list(f"{field}[{at}]", row, of) for at, row in enumerate(as_list(field, values, "lists"))]
    _refuse_too_many(field, sum(map(len, rows)))
    return rows, frozen(np.cumsum([0, *map(len, rows)]))


def _joined(rows: list[Any]) -> Any:
    if rows and all(
        isinstance(row, np.ndarray) and row.ndim == 1 and row.dtype == rows[0].dtype for row in rows
    ):
        return np.concatenate(rows)
    return list(chain.from_iterable(rows))


def _checked(field: str, values: Any, signed: bool, entry: Callable[[int], str]) -> Exact:
    if isinstance(values, np.ndarray) and values.ndim != 1:
        values = values.tolist()
    try:
        exact = exact_list(values)
    except BadEntry as error:
        raise InvalidProblemError(
            f"{field}{entry(error.position)} is {quoted(error.value)}: {error}"
        ) from None
    if exact.lowest < 0 and not signed:
        position = int(np.argmax(exact.units < 0))
        raise InvalidProblemError(
            f"{field}{entry(position)} is {quoted(values[position])}: it must not be negative"
        )
    return exact
