"""A method on the command line: one of ours by its name, or a user's function as `module:function`."""

import sys
from functools import reduce
from importlib import import_module
from pathlib import Path
from typing import Any

from kpmodels.base.errors import UsageError
from kpmodels.base.text import printable, quoted
from kpmodels.dispatch.functions import FunctionMethod


def methods_in(text: str, with_options: bool = False) -> list[Any]:
    """From a list with commas."""
    return [method_in(word.strip(), with_options) for word in dict.fromkeys(text.split(",")) if word.strip()]


def method_in(text: str, with_options: bool = False) -> Any:
    """`module:function` and `path/file.py:function` are imported. `with_options`, `:NAME=VALUE` may follow."""
    module, _, name = ":".join(part for part in text.split(":") if "=" not in part).rpartition(":")
    if not module or not all(part.isidentifier() for part in name.split(".")):
        return text
    if text != f"{module}:{name}" and not with_options:
        raise UsageError(f"{quoted(text)}: only in bench do options follow a method; solve has --option")
    found = _imported(module, text)
    try:
        function = reduce(getattr, name.split("."), found)
    except AttributeError:
        function = None
    if not callable(function):
        raise UsageError(f"{printable(vars(found).get('__file__') or module, 200)} has no function {name}")
    return FunctionMethod.of(function, text)


def _imported(module: str, text: str) -> Any:
    folder = Path.cwd()
    if module.endswith(".py"):
        folder, module = Path(module).absolute().parent, Path(module).stem
    missing = UsageError(
        f"the method {quoted(text)}: there is no module {quoted(module)} in {printable(str(folder), 200)}, "
        "and none is installed"
    )
    if not all(module.split(".")):
        raise missing
    sys.path.insert(0, str(folder))
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        if f"{module}.".startswith(f"{error.name}."):
            raise missing from None
        raise  # it is one that the user's module imports
    finally:
        # From now on it comes last, so that no file there takes the place of a library that we import later.
        sys.path.remove(str(folder))
        sys.path.append(str(folder))
