"""What the registry knows of a method."""

import ast
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, Literal, TypeAlias, TypeVar

from kpmodels.base.arguments import check_options
from kpmodels.base.outcome import Outcome

Kind: TypeAlias = Literal["exact", "approximation", "heuristic"]
Function = TypeVar("Function", bound=Callable[..., Outcome])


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
    _uses_blas: bool = field(default=True, repr=False)  # then `solve` holds BLAS to one thread

    @cached_property
    def _function(self) -> Callable[..., Outcome]:
        return load(self._target)

    def check_options(self, options: Iterable[str]) -> None:
        """Raise `UsageError` unless the method takes options of these names."""
        if options:
            check_options(f"the method {self.name}", self._function, options)


def declare_method(name: str, kind: Kind, source: str, summary: str) -> Callable[[Function], Function]:
    """Make a function in a problem's folder one of its methods, with no entry in `METHODS`.

    The arguments must be literals: the registry reads them from the source, since importing would compile.
    """
    return lambda function: function


def declared_methods(folder: ModuleType) -> Iterator[Method]:
    """Those that are marked `@declare_method` in a package, at any depth."""
    for root in map(Path, folder.__path__):
        for file in sorted(root.rglob("*.py")):
            if b"@declare_method(" not in (source := file.read_bytes()):
                continue
            module = ".".join([folder.__name__, *file.relative_to(root).with_suffix("").parts])
            for function in (node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef)):
                for call in function.decorator_list:
                    if isinstance(call, ast.Call) and ast.unparse(call.func) == "declare_method":
                        named = {str(each.arg): ast.literal_eval(each.value) for each in call.keywords}
                        named["_target"] = f"{module.removesuffix('.__init__')}:{function.name}"
                        yield Method(*map(ast.literal_eval, call.args), **named)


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
