"""What the registry knows of a method."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from typing import Any, Literal, TypeAlias

from kpmodels.base.outcome import Outcome

Kind: TypeAlias = Literal["exact", "approximation", "heuristic"]


@dataclass(frozen=True)
class Method:
    """A way to solve a problem.

    Attributes:
        name: What to pass to `solve`.
        kind: `exact`, `approximation` (with a proved ratio) or `heuristic`.
        source: Where it was published.
        summary: What it does, in a line.
        problem: The problem's key, or `model`.
    """

    name: str
    kind: Kind
    source: str
    summary: str
    _target: str = field(repr=False)
    problem: str = ""

    @cached_property
    def _function(self) -> Callable[..., Outcome]:
        return load(self._target)


def load(target: str) -> Any:
    """The function "module:function". Importing its module compiles its kernels."""
    module, function = target.split(":")
    return getattr(import_module(module), function)


def lazy_exports(package: str, **modules: tuple[str, ...]) -> Callable[[str], Any]:
    """A folder's `__getattr__`, from the public names of each module. Listing the methods then compiles nothing."""
    homes = {name: module for module, names in modules.items() for name in names}

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(f"{package}.{homes[name]}"), name)

    return find
