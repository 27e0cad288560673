"""A plan in JSON's types, and back."""

import dataclasses
from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import Any

from kpmodels.base.errors import InvalidProblemError, unknown_name
from kpmodels.base.result import FORMAT_VERSION
from kpmodels.base.text import quoted
from kpmodels.formats.dicts import check_version, with_fractions
from kpmodels.problems.common.fields import as_list
from kpmodels.promising.orders import Delivery, Order

REPORT = "profit", "declined", "stock", "available"
"""Saved for readers, but derived from the rest."""
STATE = "now", "promised", "orders", "deliveries"


def document(plan: Any) -> dict[str, Any]:
    return {"format_version": FORMAT_VERSION, **{key: _plain(getattr(plan, key)) for key in STATE + REPORT}}


def plan_fields(data: Any) -> dict[str, Any]:
    """The arguments of `Plan`, from its document."""
    if isinstance(data, Mapping):
        check_version(data)
    _check_keys("a saved plan", data, STATE, ("format_version", *REPORT))
    return {
        "orders": _records(Order, "orders", data["orders"]),
        "deliveries": _records(Delivery, "deliveries", data["deliveries"]),
        "promised": data["promised"],
        "now": data["now"],
    }


def _records(kind: Any, field: str, records: Any) -> list[Any]:
    known = dataclasses.fields(kind)
    needed = [entry.name for entry in known if entry.default is dataclasses.MISSING]
    members = []
    for position, record in enumerate(as_list(field, records, "objects")):
        _check_keys(f"{field}[{position}]", record, needed, [entry.name for entry in known])
        members.append(
            kind(**{key: value if key == "name" else _exact(value) for key, value in record.items()})
        )
    return members


def _check_keys(owner: str, record: Any, needed: Collection[str], optional: Collection[str]) -> None:
    if not isinstance(record, Mapping):
        raise InvalidProblemError(f"{owner} must be an object with named fields, not {quoted(record)}")
    known = dict.fromkeys([*needed, *optional])
    for key in record:
        if key not in known:
            raise InvalidProblemError(f"{owner}: {unknown_name('field', key, known)}")
    for key in needed:
        if key not in record:
            raise InvalidProblemError(f"{owner} lacks the field {key!r}")


def _exact(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: with_fractions(member, 0) for key, member in value.items()}
    return with_fractions(value, 1)


def _plain(value: Any) -> Any:
    if isinstance(value, Order | Delivery):
        value = vars(value)
    if isinstance(value, dict):
        return {key: _plain(member) for key, member in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(member) for member in value]
    return str(value) if isinstance(value, Fraction) else value
