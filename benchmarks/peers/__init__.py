"""Other people's programs as black boxes. The user supplies each; nothing of them is kept here.

A peer is a function `benchmarks.peers.MODULE:FUNCTION` from a problem and a time limit to an `Answer`. The variable
`KPMODELS_MODULE` says where its program is. To `bench` it is a method that returns a solution, which is checked
like any other. What `bench` cannot know, the peer's own time and its claims, is left in a file.
"""

import functools
import hashlib
import json
import pkgutil
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import kpmodels
from benchmarks.timing import timed


class Answer(NamedTuple):
    """`seconds` are without the transfer to the peer, and without our check."""

    x: Any
    seconds: float
    is_proved: bool = True
    bound: float | None = None
    nodes: int = 0


def answer_of(result: "kpmodels.Result | kpmodels.Record", seconds: float) -> Answer:
    is_proved = result.status in ("optimal", "infeasible")
    return Answer(result.x, seconds, is_proved, result.bound, result.statistics.get("nodes", 0))


def is_function(method: str) -> bool:
    """As against the name of one of our methods, which has no dot before its options."""
    return "." in method.partition(":")[0]


def variable_of(method: str) -> str | None:
    package, _, module = method.partition(":")[0].rpartition(".")
    return f"KPMODELS_{module.upper()}" if package == __name__ else None


def as_method(target: str, folder: Path) -> Callable[..., Any]:
    """From a peer, or from a method of ours, which is then timed as peers are: the quickest of up to five calls."""
    return functools.partial(_solve, target=target, folder=str(folder))


def claim_of(target: str, folder: Path, problem: Any) -> Answer:
    """The answer of its last run on the problem, without the solution."""
    return Answer(None, *json.loads(_claim_file(target, folder, problem).read_text()))


def _solve(problem: Any, time_limit: float, *, target: str, folder: str, **options: Any) -> Any:
    if is_function(target):
        x, *claim = pkgutil.resolve_name(target)(problem, time_limit)
    else:
        method = target.partition(":")[0]
        seconds, result = timed(lambda: kpmodels.solve(problem, method, time_limit, **options), 5, 0.2)
        x, *claim = answer_of(result, seconds)
    Path(folder).mkdir(parents=True, exist_ok=True)
    _claim_file(target, Path(folder), problem).write_text(json.dumps(claim))
    return x


def _claim_file(target: str, folder: Path, problem: Any) -> Path:
    content = json.dumps([target, problem.to_dict() | {"name": ""}])
    return folder / f"{hashlib.sha256(content.encode()).hexdigest()[:32]}.json"
