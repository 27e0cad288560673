"""The problems by key: one for each folder here with a `problem.py`, and those that users register."""

import pkgutil
import re
from importlib import import_module
from pathlib import Path
from typing import Any

from kpmodels.base.arguments import one_of
from kpmodels.base.errors import InvalidProblemError, UsageError, unknown_name
from kpmodels.base.text import quoted
from kpmodels.problems.problem import Problem
from kpmodels.problems.spec import PARTS, ProblemSpec

# As the sources have them. Any other comes after these.
_ORDER = "kp bkp ukp mckp ssp cmp multiple-kp gap bpp mdkp mmkp kps mpr bmpk mpmkp"


def _own_specs() -> list[ProblemSpec]:
    specs, here = [], Path(__file__).parent
    for folder in (
        each.name for each in pkgutil.iter_modules([str(here)]) if (here / each.name / "problem.py").exists()
    ):
        module = import_module(f"{__package__}.{folder}.problem")
        (kind,) = (
            each
            for each in vars(module).values()
            if isinstance(each, type) and issubclass(each, Problem) and each.__module__ == module.__name__
        )
        specs.append(ProblemSpec(kind, module.__package__))
    places = {key: at for at, key in enumerate(_ORDER.split())}
    return sorted(specs, key=lambda spec: places.get(spec.key, len(places)))


PROBLEMS = {spec.key: spec for spec in _own_specs()}
DERIVED: dict[str, ProblemSpec] = {}
"""Problems that are made from others, and so have no files or random classes of their own."""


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
    kind.title = vars(kind).get("title", key)
    PROBLEMS[key] = ProblemSpec(kind, **parts)
    return PROBLEMS[key]


def spec_of(problem: Any) -> ProblemSpec:
    """Given the problem, its class or its key."""
    key = getattr(problem, "key", problem)
    return DERIVED[key] if isinstance(key, str) and key in DERIVED else PROBLEMS[problem_class(key).key]


def problem_class(problem: Any) -> type[Problem]:
    key = getattr(problem, "key", problem)
    if isinstance(key, str) and key in PROBLEMS:
        return PROBLEMS[key].kind
    if isinstance(key, str) and key.lower() == "mkp":
        raise InvalidProblemError(
            f"{key!r} means two different problems in the literature. Use 'multiple-kp' for the multiple "
            "knapsack problem (several knapsacks, each item in at most one), or 'mdkp' for the "
            "multidimensional knapsack problem (one knapsack, several resources)"
        )
    raise InvalidProblemError(unknown_name("problem", key if isinstance(key, str) else quoted(key), PROBLEMS))
