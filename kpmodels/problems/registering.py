"""Problems from outside the package, and the checks that ours make for themselves."""

import functools
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from kpmodels.base.arguments import one_of
from kpmodels.base.errors import InfeasibleSolutionError, UsageError
from kpmodels.base.numbers import Rational, to_rational
from kpmodels.base.text import quoted
from kpmodels.problems.catalogue import DERIVED, PROBLEMS
from kpmodels.problems.formulating import formulate
from kpmodels.problems.problem import Problem
from kpmodels.problems.spec import PARTS, ProblemSpec


def register_problem(kind: type[Problem], **parts: Any) -> ProblemSpec:
    """Make a problem of your own known, so that it is solved, bounded, read and written like ours.

    Args:
        kind: A frozen dataclass that derives from `Problem`, or from one of our problems, with a `key` of its own.
        parts: Any of those that `ProblemSpec` has. With `formulations`, its `auto` is HiGHS.

    Registering a class of the same name again, as a notebook does, replaces it.
    """
    if not (isinstance(kind, type) and issubclass(kind, Problem)):
        raise UsageError(f"register_problem needs a class that derives from Problem, not {quoted(kind)}")
    key = vars(kind).get("key")
    if not isinstance(key, str) or not re.fullmatch("[a-z][a-z0-9-]*", key):
        raise UsageError(f"{kind.__name__} needs a key of its own, in small letters, such as key = 'my-kp'")
    known = PROBLEMS.get(key)
    if key in ("model", "mkp", *DERIVED) or (
        known and (known.package or known.kind.__name__ != kind.__name__)
    ):
        raise UsageError(f"the key {key!r} is taken")
    if "__dataclass_fields__" not in vars(kind):
        raise UsageError(f"{kind.__name__} must have @dataclass(frozen=True, eq=False, repr=False)")
    for name in parts:
        one_of("part of a problem", name, PARTS)
    if vars(kind).get("sense", "max") not in ("max", "min"):
        raise UsageError(
            f"the sense of {kind.__name__} is {quoted(vars(kind)['sense'])}: it must be 'max' or 'min'"
        )
    if "formulations" in parts:
        parts["formulations"] = _with_standard(parts["formulations"])
    _guard(kind)
    kind.title = vars(kind).get("title", key)
    PROBLEMS[key] = ProblemSpec(kind, **parts)
    return PROBLEMS[key]


def _with_standard(given: Any) -> dict[str, Any]:
    """One function, or several by name. Unless one is called `standard`, the first is."""
    named = {"standard": given} if callable(given) else given
    if not isinstance(named, Mapping) or not named or not all(map(callable, named.values())):
        raise UsageError(f"formulations is {quoted(given)}: it must be a function, or functions by name")
    return {"standard": next(iter(named.values())), **named}


def _guard(kind: Any) -> None:
    """Let its `exact_value` see only whole numbers that fit its model's block `x`, and return only a number."""
    check = vars(kind.exact_value).get("_unguarded", kind.exact_value)
    is_new = not any(spec.package and issubclass(kind, spec.kind) for spec in PROBLEMS.values())

    @functools.wraps(check)
    def exact_value(problem: Problem, x: Any) -> Rational:
        value = check(problem, _whole_numbers(x, _model_of(problem) if is_new else None))
        try:
            return to_rational(
                float(f"{value:.15g}") if isinstance(value, float) else value
            )  # 0.1 + 0.2 is 0.3
        except ValueError:
            raise UsageError(
                f"{kind.__name__}.exact_value returns {quoted(value)}, and not a number"
            ) from None

    vars(exact_value)["_unguarded"], kind.exact_value = check, exact_value
    if is_new and "has_whole_objective" not in vars(kind):
        kind.has_whole_objective = property(
            lambda own: bool((model := _model_of(own)) and model.has_whole_objective)
        )


def _model_of(problem: Problem) -> Any:
    if "_model" not in vars(problem):
        vars(problem)["_model"] = formulate(problem) if problem.spec.formulations else None
    return vars(problem)["_model"]


def _whole_numbers(x: Any, model: Any) -> Any:
    try:
        values = np.asarray(x, float)
    except (TypeError, ValueError):
        raise InfeasibleSolutionError(f"x is {quoted(x)}: it must be a list of whole numbers") from None
    if not values.ndim or (values != np.rint(values)).any() or np.isinf(values).any():
        raise InfeasibleSolutionError(f"x is {quoted(x)}: it must be a list of whole numbers")
    if model is not None and "x" in model.variables:
        columns = model.variables["x"].positions
        if values.shape != columns.shape:
            raise InfeasibleSolutionError(
                f"x has the shape {values.shape}, but the model's has {columns.shape}"
            )
        if (values < model.lower[columns]).any() or (values > model.upper[columns]).any():
            raise InfeasibleSolutionError(
                f"x is {quoted(x)}, which is outside the bounds of the model's variables"
            )
    return np.asarray(x).astype(np.int64)
