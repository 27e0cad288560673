"""The methods of each problem.

A problem's folder lists its own in `METHODS`, and names the one that `auto` runs in `AUTO`. The methods
in `general` serve every problem, and models.
"""

from dataclasses import replace
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from kpmodels.base.arguments import one_of
from kpmodels.engines import general
from kpmodels.engines.method import Method
from kpmodels.problems.catalogue import PROBLEMS, problem_class

_DECOMPOSABLE = ("model", "multiple-kp", "gap", "bpp")  # the others have one part, or gain nothing on the LP


def key_of(problem: Any) -> str:
    key = getattr(problem, "key", problem)
    return key if isinstance(key, str) and key in ("model", "rules") else problem_class(problem).key


def folder_of(key: str) -> Any:
    """The package of a problem's own solvers, or `general` if it has none."""
    name = "kpmodels.dispatch.rules" if key == "rules" else f"kpmodels.solvers.{key.replace('-', '_')}"
    return import_module(name) if find_spec(name) else general


@cache
def _table(key: str) -> dict[str, Method]:
    """By name. Under `auto` stands the method that it runs."""
    folder = folder_of(key)
    table = {
        method.name: replace(method, problem=key)
        for method in (
            *folder.METHODS,
            *general.METHODS,
            *(general.DECOMPOSING if key in _DECOMPOSABLE else ()),
        )
    }
    return {"auto": table[folder.AUTO], **table}


def methods(problem: Any = None) -> list[Method]:
    """The methods for a problem, a model or a problem's key; with no argument, those of every problem.

    >>> [method.name for method in methods("kp")][:4]
    ['auto', 'core', 'dp', 'greedy']
    """
    if problem is None:
        return [method for key in PROBLEMS for method in methods(key)]
    chosen, *others = _table(key_of(problem)).values()
    if chosen.name == "auto":
        return [chosen, *others]
    return [replace(chosen, name="auto", summary=f"The default: runs {chosen.name}."), *others]


def find_method(key: str, name: Any) -> Method:
    table = _table(key)
    if type(name) is not str or name not in table:
        name = one_of(f"{key} method", getattr(name, "name", name), table)
    return table[name]
