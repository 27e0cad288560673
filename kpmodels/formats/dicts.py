"""A problem from a dictionary, as JSON holds it."""

import dataclasses
import re
from collections.abc import Mapping
from fractions import Fraction
from functools import partial
from typing import Any

from kpmodels.base.errors import InvalidProblemError, unknown_name
from kpmodels.base.result import FORMAT_VERSION
from kpmodels.base.text import quoted
from kpmodels.problems.catalogue import PROBLEMS, problem_class
from kpmodels.problems.problem import Problem
from kpmodels.rules.catalogue import rules_by_keyword
from kpmodels.rules.problem import with_rules

_FRACTION = re.compile(r"-?\d{1,1000}/[1-9]\d{0,1000}", re.ASCII)


def check_version(data: Mapping[str, Any]) -> None:
    """Refuse a stored problem or result that a later release wrote."""
    version = data.get("format_version", 1)
    if isinstance(version, str):
        raise InvalidProblemError(f"format_version is {quoted(version)}: it must be a number, without quotes")
    if isinstance(version, bool) or version not in range(1, FORMAT_VERSION + 1):
        raise InvalidProblemError(
            f"format_version is {quoted(version)}, but this release of kpmodels reads only version {FORMAT_VERSION}"
        )


def from_dict(data: Mapping[str, Any]) -> Problem:
    """The problem that `to_dict` or a JSON file describes.

    >>> from_dict({"problem": "kp", "profits": [3, 4], "weights": [2, "1/3"], "capacity": 2})
    <Knapsack: 2 items, capacity 2>
    """
    if not isinstance(data, Mapping):
        raise InvalidProblemError(f"a problem must be an object with named fields, not {quoted(data)}")
    if "problem" not in data:
        raise InvalidProblemError(f"the field 'problem' is missing; it must be one of: {', '.join(PROBLEMS)}")
    check_version(data)
    if "rules" in data:
        return _with_stored_rules(data)
    kind = problem_class(data["problem"])
    known = {entry.name: entry for entry in dataclasses.fields(kind)}
    values = {name: value for name, value in data.items() if name not in ("problem", "format_version")}
    for name in values:
        if name not in known:
            raise InvalidProblemError(unknown_name(f"{kind.key} field", name, known))
    for name, entry in known.items():
        if entry.default is dataclasses.MISSING and name not in values:
            raise InvalidProblemError(f"the field {name!r} is missing, which every {kind.key} problem needs")
    return kind(
        **{name: value if "name" in name else with_fractions(value, 3) for name, value in values.items()}
    )


def _with_stored_rules(data: Mapping[str, Any]) -> Problem:
    rules, known = data["rules"], rules_by_keyword()
    if not isinstance(rules, Mapping):
        raise InvalidProblemError(f"rules must be an object with named fields, not {quoted(rules)}")
    for name in rules:
        if name not in known:
            raise InvalidProblemError(unknown_name("rule", name, known))
    base = from_dict({name: value for name, value in data.items() if name != "rules"})
    number = partial(with_fractions, depth=0)
    return with_rules(base, **{name: known[name].from_json(value, number) for name, value in rules.items()})


def with_fractions(value: Any, depth: int) -> Any:
    """Read strings such as "1/3" as numbers, in lists nested up to this depth."""
    if isinstance(value, list) and depth and not set(map(type, value)) <= {int, float}:
        return [with_fractions(member, depth - 1) for member in value]
    return Fraction(value) if isinstance(value, str) and _FRACTION.fullmatch(value) else value
