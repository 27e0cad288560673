"""`solve`: run a method, and check what it returns."""

import logging
from typing import Any

from kpmodels.base.arguments import check_options, non_negative, whole
from kpmodels.base.arrays import INT64_MAX, frozen
from kpmodels.base.errors import InfeasibleSolutionError, Interrupted, SolverError, UsageError
from kpmodels.base.numbers import Number, show, to_rational
from kpmodels.base.outcome import ROUNDING_TOLERANCE, Outcome
from kpmodels.base.result import Result, Solvable, Status, reported
from kpmodels.base.run import Run, Watcher, relative_gap, unwrapping_interrupts
from kpmodels.solvers.method import Method
from kpmodels.solvers.progress import compile_notice, progress_line
from kpmodels.solvers.registry import find_method

_log = logging.getLogger("kpmodels")


def solve(
    problem: Solvable,
    method: str = "auto",
    time_limit: float | None = None,
    gap: float = 0,
    seed: int = 0,
    *,
    memory_limit: int | None = None,
    progress: bool = False,
    **options: Any,
) -> Result:
    """Solve a problem or a model. The solution is checked against the original data, exactly.

    Args:
        problem: A problem, or a `Model`.
        method: A name from `kpmodels.methods(problem)`.
        time_limit: Seconds, after which the best solution and bound so far come back.
        gap: Stop once |bound - objective| / |objective| is at most this.
        seed: For methods that draw random numbers.
        memory_limit: Bytes that the search may hold. By default half of the machine's, and at most 3 GiB.
        progress: Show a live line on standard error.
        options: The method's own.

    Raises:
        NotApplicableError: The method does not suit the instance.
        Interrupted: Ctrl-C was pressed; its `result` holds the best answer so far.
    """
    if isinstance(problem, type) or not hasattr(problem, "exact_value"):
        raise UsageError(f"solve needs a problem or a Model, not a {type(problem).__name__}")
    chosen = find_method(problem.key, method)
    limits = (
        None if time_limit is None else non_negative("time_limit", time_limit),
        non_negative("gap", gap),
        whole("seed", seed),
        None if memory_limit is None else min(whole("memory_limit", memory_limit, 1), INT64_MAX // 4),
    )
    if not progress:
        return _run(problem, chosen, limits, None, options)
    with compile_notice(), progress_line() as watcher:
        return _run(problem, chosen, limits, watcher, options)


def _run(
    problem: Solvable,
    method: Method,
    limits: tuple[float | None, float, int, int | None],
    watcher: Watcher | None,
    options: dict[str, Any],
) -> Result:
    run = None
    try:
        function = method._function  # compiles, before the clock starts
        if options:
            check_options(f"the method {method.name}", function, options)
        run = Run(*limits, watcher)
        with unwrapping_interrupts():
            outcome = function(problem, run, **options)
    except KeyboardInterrupt:
        run = run or Run()
        run.stop("interrupted")
        outcome = run.best or Outcome()
    except MemoryError:
        if run is None:
            raise
        run.stop("memory")
        outcome = run.best or Outcome()
    run.close()
    if run.error is not None:
        raise run.error
    result = _checked(problem, method.name, outcome, run)
    _log.info("%s on %r: %s in %.3g s", method.name, problem, result.status, result.seconds)
    if result.stop_reason == "interrupted":
        raise Interrupted(result)
    return result


def _checked(problem: Solvable, method: str, outcome: Outcome, run: Run) -> Result:
    """Derive the objective and the status. A method's claim counts for nothing without its bound."""
    status: Status = outcome.proved or "unknown"
    bound = None if outcome.bound is None else to_rational(outcome.bound)
    value = None
    if outcome.x is not None:
        try:
            value = problem.exact_value(outcome.x)
        except InfeasibleSolutionError as error:
            raise SolverError(
                f"a bug in kpmodels: the solution of {method} fails its check: {error}"
            ) from error
        status = "feasible"
        if bound is not None:
            room = bound - value if problem.sense == "max" else value - bound
            if room < 0:
                raise SolverError(
                    f"a bug in kpmodels: {method} found {show(value)}, beyond its bound {show(bound)}"
                )
            if room == 0 or (outcome.rounded and room <= ROUNDING_TOLERANCE * abs(float(value))):
                status = "optimal"
    reason = run.reason
    if reason == "gap" and outcome.rounded and not _is_within_gap(value, bound, run.gap):
        reason = "finished"  # the gap was closed on the grid, by a solution that did not fit
    return Result(
        status,
        None if value is None else reported(problem, value),
        _shown(problem, bound),
        None if outcome.x is None else frozen(outcome.x),
        run.seconds,
        outcome.method or method,
        reason if status in ("feasible", "unknown") or reason == "interrupted" else "finished",
        outcome.statistics,
        outcome.message,
        problem,
        tuple(
            (seconds, _shown(problem, found), _shown(problem, limit))
            for seconds, found, limit in outcome.history
        ),
    )


def _is_within_gap(value: Any, bound: Any, allowed: float) -> bool:
    gap = relative_gap(value, bound)
    return gap is not None and gap <= allowed


def _shown(problem: Solvable, value: Number | None) -> int | float | None:
    """A value that need not be a solution's, and so may be fractional among whole profits."""
    if value is None:
        return None
    exact = to_rational(value)
    return reported(problem, exact) if exact.denominator == 1 else float(exact)
