"""The engine's two methods."""

from dataclasses import replace
from typing import Any

from kpmodels.base.arguments import whole
from kpmodels.base.errors import NotApplicableError
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.dispatch.registry import find_method
from kpmodels.engines.presolving import framed
from kpmodels.engines.selection.search import Search
from kpmodels.problems.presolve import options
from kpmodels.problems.presolve.options import ReducedOptions

_MAX_ROWS = 600  # a Newton step takes their cube
_MAX_CELLS = 30_000_000
_FIRST_HEURISTICS = {"mdkp": "greedy", "mmkp": "greedy", "mpmkp": "aco"}


def is_too_large(problem: Any) -> bool:
    """Whether the rows are too many or, for `mpmkp`, would be many times the problem's size when written out."""
    if problem.key != "mpmkp":
        return len(problem.capacities) > _MAX_ROWS
    return bool(
        problem.supplies.size > _MAX_ROWS or problem.supplies.size * problem.profits.size > _MAX_CELLS
    )


def beam(problem: Any, run: Run, *, width: int = 50_000) -> Outcome:
    """Beam searches of rising width up to `width`, with the LP's bound. `options/beam.py` has the idea.

    With `threads`, several beams run at once.
    """
    width = whole("width", width, 1)
    if is_too_large(problem):
        raise NotApplicableError(
            f"beam takes at most {_MAX_ROWS} rows (one for each resource and period) and, for mpmkp, "
            f"{_MAX_CELLS:,} for rows times requests times periods. Use the method 'auto'"
        )
    return _beam(problem, run, width=width)


def search(problem: Any, run: Run) -> Outcome:
    """Beams for solutions, and fixing by reduced costs with branch-and-bound for the proof.

    With `threads`, beams and pieces of the tree run at once.

    A problem that is too large for dense rows goes to HiGHS, with a heuristic's solution in reserve.
    """
    if not is_too_large(problem):
        return _search(problem, run)
    with run.paused():
        heuristic = find_method(problem.key, _FIRST_HEURISTICS[problem.key])._function
        highs = find_method(problem.key, "highs")._function
    with run.share(0.3) as phase:
        run.best = first = heuristic(problem, phase)
    if problem.key == "mpmkp":
        profits = problem.exact("profits")
        first.bound = profits.value(sum(profits.units.max(axis=1, initial=0).tolist()))
    if run.should_stop():
        return first
    try:
        outcome = replace(highs(problem, run), method="highs")
    except NotApplicableError:  # the model would not fit
        run.stop("memory")
        return first
    if first.x is not None and (
        outcome.x is None or problem.exact_value(first.x) > problem.exact_value(outcome.x)
    ):
        outcome.x, outcome.proved = first.x, None
        if outcome.bound is not None and outcome.bound < problem.exact_value(first.x):  # refuted
            outcome.bound = None
    if outcome.bound is None and not outcome.proved:
        outcome.bound = first.bound
    return outcome


@framed(options)
def _beam(problem: ReducedOptions, run: Run, *, width: int) -> Outcome:
    return Search(problem, run).widen_to(width)


@framed(options)
def _search(problem: ReducedOptions, run: Run) -> Outcome:
    return Search(problem, run).prove()
