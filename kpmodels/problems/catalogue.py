"""The problems by key: one for each folder here with a `problem.py`, and those that users register."""

import pkgutil
from importlib import import_module
from pathlib import Path
from typing import Any

from kpmodels.base.errors import InvalidProblemError, unknown_name
from kpmodels.base.text import quoted
from kpmodels.problems.problem import Problem
from kpmodels.problems.spec import ProblemSpec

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


def spec_of(problem: Any) -> ProblemSpec:
    """Given the problem, its class or its key."""
    key = getattr(problem, "key", problem)
    return DERIVED[key] if isinstance(key, str) and key in DERIVED else problem_class(key).spec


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
    cause = unknown_name("problem", key if isinstance(key, str) else quoted(key), PROBLEMS)
    raise InvalidProblemError(f"{cause}. A problem of your own needs register_problem first")
