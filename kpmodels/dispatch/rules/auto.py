"""The method `auto` for a problem with rules."""

import contextlib
from dataclasses import replace

from kpmodels.base.arrays import Ints
from kpmodels.base.errors import InfeasibleSolutionError, NotApplicableError
from kpmodels.base.numbers import to_rational
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.dispatch.checking import meets_bound
from kpmodels.dispatch.rules import branching, linear
from kpmodels.dispatch.rules.diving import dive
from kpmodels.dispatch.rules.forcing import restricted
from kpmodels.dispatch.rules.packing import first_fit
from kpmodels.dispatch.rules.reduction import Reduction
from kpmodels.rules.items import VariableBounds
from kpmodels.rules.problem import RuledProblem
from kpmodels.rules.propagation import Infeasible, Remainder, propagate

_SHARE_OF_RELAXATION = 0.3


def auto(problem: RuledProblem, run: Run) -> Outcome:
    """The first of these that applies; the result's `method` names the solver and the problem it ran on.

    1. Forced items alone leave a problem of the same kind (`forcing.py`).
    2. Otherwise that problem is a relaxation, and its best solution may keep the other rules too.
    3. Counts, a target and small clusters of linked items give another plain problem (`linear.py`).
    4. HiGHS solves the model, from a solution that `diving.py` finds where items are linked.
    5. Where its proof is not trusted, `branching.py` looks for one.
    """
    return solve_within(problem, None, run)


def solve_within(ruled: RuledProblem, limits: VariableBounds | None, run: Run) -> Outcome:
    """The best solution within these limits, which are the problem's own or tighter."""
    run.best = best = Outcome(run.start, method="presolve")
    try:
        if limits is None and ruled.base.key == "bpp":
            _pack(ruled, run, best)
        else:
            _search(ruled, propagate(ruled, limits or ruled.limits()), run, best)
    except Infeasible:
        return Outcome(proved="infeasible", method=best.method)
    return best


def _search(ruled: RuledProblem, rules: Remainder, run: Run, best: Outcome) -> None:
    if ruled.target is None and not rules.has_counts and not rules.has_pairs:
        reductions = iter([restricted(ruled.layout, rules.limits)])
        step = next(reductions)
    else:
        reductions = linear.reductions(ruled, rules)
        step = next(reductions, None)
        # With several resources, the relaxation is as hard as the reduction.
        if ruled.target is None and (step is None or hasattr(ruled.base, "capacity")):
            _relax(ruled, restricted(ruled.layout, rules.limits), run, best)
            if step is None and rules.has_pairs and not _is_closed(ruled, best, run):
                _merge(ruled, best, Outcome(dive(ruled, rules.limits, run), method="diving"))
            if _is_closed(ruled, best, run):
                return
    has_model_run = False
    while step is not None or not has_model_run:
        if step is None:
            has_model_run = True
            _solve_model(ruled, rules.limits, run, best)
        else:
            try:
                _solve_plain(ruled, step, run, best)
            except NotApplicableError:
                if step.problem is ruled.base:
                    raise
        if _is_closed(ruled, best, run):
            return
        step = next(reductions, None)
    if ruled.target is None and ruled.base.key != "bpp" and (rules.has_counts or rules.has_pairs):
        _branch(ruled, rules.limits, run, best)


def _branch(ruled: RuledProblem, limits: VariableBounds, run: Run, best: Outcome) -> None:
    doubt = best.message

    def keep(x: Ints) -> None:
        _merge(ruled, best, Outcome(x, method=branching.METHOD))
        run.report(ruled.exact_value(x), best.bound)

    _merge(ruled, best, branching.branch(ruled, limits, run, best.x, keep))
    if best.proved is None and not is_optimal(ruled, best):
        best.message = doubt


def _pack(ruled: RuledProblem, run: Run, best: Outcome) -> None:
    plain = Reduction.same(ruled.base)
    if not ruled.conflicts and not ruled.requires:
        _solve_plain(ruled, plain, run, best)
        return
    _merge(ruled, best, Outcome(first_fit(ruled, run), method="first fit"))
    _relax(ruled, plain, run, best)
    if not _is_closed(ruled, best, run):
        _solve_model(ruled, None, run, best)


def _solve_plain(ruled: RuledProblem, plain: Reduction, run: Run, best: Outcome) -> None:
    plain.solve(run, lambda outcome: _merge(ruled, best, outcome))


def _relax(ruled: RuledProblem, plain: Reduction | None, run: Run, best: Outcome) -> None:
    def keep(outcome: Outcome) -> None:
        if outcome.proved != "unbounded":
            _merge(ruled, best, _without_broken(ruled, outcome))

    if plain is not None:
        with contextlib.suppress(NotApplicableError):
            plain.solve(run, keep, _SHARE_OF_RELAXATION, is_whole_problem=False)


def _without_broken(ruled: RuledProblem, outcome: Outcome) -> Outcome:
    try:
        if outcome.x is not None:
            ruled.exact_value(outcome.x)
    except InfeasibleSolutionError:
        return replace(outcome, x=None)
    return outcome


def _solve_model(ruled: RuledProblem, limits: VariableBounds | None, run: Run, best: Outcome) -> None:
    with run.paused():
        from kpmodels.backends import highs
        from kpmodels.backends.mip import solve_mip
        from kpmodels.backends.trust import doubt_about_data
        from kpmodels.engines.general.stating import problem_checker
        from kpmodels.rules.formulations import standard, within

    try:
        model = standard(ruled) if limits is None else within(ruled, limits)
    except NotApplicableError as error:
        if best.x is None:
            raise
        best.message = str(error)
        return
    start = None if best.x is None or (ruled.base.key == "bpp" and limits) else model.encode(best.x)
    checker, doubt = problem_checker(ruled, model), doubt_about_data(ruled, model)
    outcome = solve_mip(highs, model, run, start, checker, doubt, is_whole_task=True)
    if run.best is not best and run.best is not None:  # one that the listener has heard of
        _merge(ruled, best, run.best)
        run.best = best
    _merge(ruled, best, replace(outcome, method="highs on the model"))


def _merge(ruled: RuledProblem, best: Outcome, new: Outcome) -> None:
    """Keep the better solution and the better bound."""
    sign = 1 if ruled.sense == "max" else -1
    best.method, best.message, best.statistics = new.method, new.message, new.statistics
    if new.proved == "unbounded":
        best.x = None
    if best.x is None:
        best.proved = new.proved
    if new.x is not None and (
        best.x is None or sign * (ruled.exact_value(new.x) - ruled.exact_value(best.x)) > 0
    ):
        best.x = new.x
    if new.bound is not None and (
        best.bound is None or sign * (to_rational(best.bound) - to_rational(new.bound)) > 0
    ):
        best.bound, best.rounded, best.tolerance = new.bound, new.rounded, new.tolerance


def is_optimal(ruled: RuledProblem, outcome: Outcome) -> bool:
    return outcome.x is not None and meets_bound(ruled, outcome, ruled.exact_value(outcome.x))


def _is_closed(ruled: RuledProblem, best: Outcome, run: Run) -> bool:
    if best.proved is not None or is_optimal(ruled, best):
        return True
    run.report(None if best.x is None else ruled.exact_value(best.x), best.bound)
    return run.should_stop()
