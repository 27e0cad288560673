"""The file that a problem was read from, so that no plan takes its place."""

from pathlib import Path
from typing import Any

from kpmodels.base.errors import UsageError
from kpmodels.base.files import PathLike

_INPUT = "_input_path"  # beside the fields, so that it takes no part in equality or in saving


def record_input(problem: Any, path: PathLike) -> None:
    """On the problem without its rules, which `with_rules` carries over."""
    vars(problem.base)[_INPUT] = Path(path).absolute()


def refuse_to_replace_input(problem: Any, path: PathLike) -> None:
    """Raise `UsageError` if the problem or model was read from this file, by any of its names."""
    if origin := vars(problem).get("origin"):  # a formulation knows its problem
        problem = origin.problem
    source = vars(problem.base).get(_INPUT)
    if source is not None and source.exists() and Path(path).exists() and source.samefile(path):
        raise UsageError(f"{path} is the input, and will not be replaced")
