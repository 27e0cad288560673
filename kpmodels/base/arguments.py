"""Checks of the arguments that several entry points share."""

import inspect
import json
import math
from collections.abc import Callable, Iterable
from numbers import Integral, Real
from typing import Any

from kpmodels.base.errors import UsageError, unknown_name
from kpmodels.base.text import quoted

_REAL, _WHOLE = (int, float, Real), (int, Integral)  # the abstract classes come last, being slow to test


def _is_real(value: Any) -> bool:
    return isinstance(value, _REAL) and not isinstance(value, bool)


def non_negative(name: str, value: Any) -> float:
    """A real number, 0 or more; it may be infinite."""
    if not _is_real(value) or not value >= 0:
        raise UsageError(f"{name} is {quoted(value)}: it must be a number, 0 or more")
    return math.inf if value >= 1e308 else float(value)


def finite(name: str, value: Any) -> float:
    if not _is_real(value) or not abs(value) < 1e308:
        raise UsageError(f"{name} is {quoted(value)}: it must be a finite number")
    return float(value)


def whole(name: str, value: Any, lowest: int = 0, highest: float = math.inf) -> int:
    """An integer in a range. A whole float, such as 1e6, is taken too."""
    is_whole = isinstance(value, _WHOLE) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not is_whole or not lowest <= value <= highest:
        allowed = f"{lowest} or more" if highest == math.inf else f"from {lowest} to {highest:,}"
        raise UsageError(f"{name} is {quoted(value)}: it must be a whole number, {allowed}")
    return int(value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise UsageError(f"{name} is {quoted(value)}: it must be true or false")
    return value


def between_0_and_1(name: str, value: Any) -> float:
    if not 0 < finite(name, value) < 1:
        raise UsageError(f"{name} is {quoted(value)}: it must be above 0 and below 1")
    return float(value)


def require(function: str, problem: object, kind: type) -> None:
    """Check that a public function was given its own kind of problem."""
    if not isinstance(problem, kind) or ("key" in vars(kind) and problem.key != kind.key):  # type: ignore[attr-defined]
        article = "an" if kind.__name__[0] in "AEIOU" else "a"
        raise UsageError(f"{function} needs {article} {kind.__name__}, not a {type(problem).__name__}")


def one_of(kind: str, value: Any, known: Iterable[str]) -> str:
    names = list(known)
    if not isinstance(value, str) or value not in names:
        raise UsageError(unknown_name(kind, value, names))
    return value


def check_options(owner: str, function: Callable[..., Any], options: Iterable[str]) -> None:
    """A function's options are its keyword-only parameters."""
    parameters = inspect.signature(function).parameters.values()
    known = [parameter.name for parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY]
    for option in options:
        if option not in known:
            raise UsageError(f"{owner}: {unknown_name('option', option, known)}")


def parse_options(pairs: list[str] | None, reserved: tuple[str, ...]) -> dict[str, Any]:
    """NAME=VALUE pairs. A value is read as JSON where it is that, and as text otherwise."""
    options = {}
    for pair in pairs or ():
        name, equals, text = pair.partition("=")
        name = name.strip().replace("-", "_")
        if not equals or not name:
            raise UsageError(f"--option takes NAME=VALUE, not {pair!r}")
        if name in reserved:
            raise UsageError(f"{name} cannot be set with --option; see --help for its own flag")
        try:
            options[name] = json.loads(text.lower() if text in ("True", "False") else text)
        except ValueError:
            options[name] = text
    return options
