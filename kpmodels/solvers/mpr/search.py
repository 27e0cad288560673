"""The method `search`."""

import math
from functools import cache

import numpy as np

from kpmodels.base.arrays import Floats, Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.copies import search as copies
from kpmodels.engines.knapsack.core import best_choice
from kpmodels.engines.presolving import framed
from kpmodels.kernels.core.steps import SENTENCES
from kpmodels.problems.presolve import periods
from kpmodels.problems.presolve.periods import ReducedPeriods
from kpmodels.solvers.mpr.beam import beam_search
from kpmodels.solvers.mpr.branching import Branching, as_options
from kpmodels.solvers.mpr.improving import filled, traded
from kpmodels.solvers.mpr.prices import relax
from kpmodels.solvers.mpr.steps import ITEM, PERIOD, TAKES, Steps, make_steps, ranked_options

_FIRST_WIDTH = 16
_FIRST_QUOTA = 48  # options in play, into and out of each period. More of them help more than a wider beam.
_WORK_OF_A_STATE, _LEAST_TREE_WORK = 30, 300_000  # in about nanoseconds
_FEW_PERIODS = 60
_CAUTION = 0.1  # the share of the later periods' estimated cost that the beam's score counts


@framed(periods)
def search(problem: ReducedPeriods, run: Run) -> Outcome:
    """Decide the periods in order, against the LP's prices, in ever wider beams.

    A plan falls short of the LP by its *loss*: the reduced costs of its choices, plus the price of the
    money that it leaves idle. Only options and states whose loss is within the gap can matter. A round that
    has all such options in play, and cuts off no such state, is an exact search, and proves its result; any
    round raises the least loss to that of what it left out. Nothing here grows with the size of the numbers.

    After each round, neighbouring periods trade items by an exact 0-1 knapsack. Where few options are left in
    doubt, branch-and-bound on the LP takes turns with the beams.

    >>> import kpmodels
    >>> kpmodels.solve(kpmodels.MultiPeriodRenewal([[3, 1], [4, 3], [4, 2]], [1, 1, 2], [1, 2]), "search").objective
    6
    """
    return as_one_knapsack(problem, run) if len(problem.limits) == 1 else by_search(problem, run)


def as_one_knapsack(problem: ReducedPeriods, run: Run) -> Outcome:
    run.follow_kernel()
    with run.trace.following(SENTENCES, shared=True, choices=(1, 0)):
        taken, _, bound = best_choice(problem.profits, problem.weights, problem.limits[0], run)
    return Outcome(1 - taken, bound)


def by_search(problem: ReducedPeriods, run: Run) -> Outcome:
    greedy = filled(problem, problem.nothing(), run)
    if run.start is not None and problem.fits(run.start):
        greedy = max(greedy, filled(problem, run.start, run), key=problem.value)
    best = run.best = Outcome(greedy, method="search")
    relaxed = relax(problem, run)
    best.x = plan = max(filled(problem, relaxed.plan, run), greedy, key=problem.value)
    best.bound = upper = math.floor(relaxed.bound)
    if not run.should_stop():
        best.x = plan = traded(problem, plan.copy(), run)
    lower = problem.value(plan)
    run.report(lower, upper)
    if lower == upper or run.should_stop():
        return best
    items, option_periods, profits, losses, ranks = ranked_options(problem, relaxed)
    drops, width, quota = -np.diff(relaxed.prices), _FIRST_WIDTH, float(_FIRST_QUOTA)
    options = items, option_periods, profits
    branching, over_counts = Branching(problem, options), cache(lambda: _over_counts(problem, options, run))

    while lower < upper and not run.should_stop():
        allowed, states = relaxed.bound - (lower + 1) + relaxed.error, run.tally
        in_play = (ranks < 0) | ((losses <= allowed) & (ranks < quota))
        steps = make_steps(problem, relaxed, (*options, losses), in_play)
        if 60 * width * (len(drops) + steps.slot_count // 63 + 20) > run.memory_limit:
            run.stop("memory")
            break
        run.trace.add("iteration", f"a beam of width {width:,}; decisions in play: {len(steps.table):,}")
        found, least_cut = _beam(steps, drops, width, allowed, run)
        least_loss = min(least_cut, losses[~in_play].min(initial=math.inf), allowed + 1)
        width, quota = (2 * width, 1.4 * quota) if least_cut <= allowed else (width, 4 * quota)
        round_work = _WORK_OF_A_STATE * (run.tally - states)
        if found is not None and (value := problem.value(found := traded(problem, found, run))) > lower:
            best.x, lower = found, value
        upper = min(upper, math.floor(relaxed.bound - least_loss + relaxed.error))
        upper = max(lower, upper) if least_loss <= allowed else lower
        if lower < upper and round_work > _LEAST_TREE_WORK:
            may_improve = losses <= relaxed.bound - (lower + 1) + relaxed.error
            if (found := branching.search(may_improve, lower, round_work, run)) is not None:
                best.x, lower = found, problem.value(found)
            upper = lower if branching.is_finished else upper
        if lower < upper and round_work > _LEAST_TREE_WORK and (counts := over_counts()):
            found, upper = counts.take_turn(lower, upper, max(copies.SHARE * round_work, copies.TURN_WORK))
            if found is not None:
                best.x, lower = found, problem.value(found)
        best.bound, best.statistics["states"] = upper, run.tally
        run.report(lower, upper)
    return best


def _over_counts(problem: ReducedPeriods, options: tuple[Ints, ...], run: Run) -> copies.Counts | None:
    found = len(problem.limits) <= _FEW_PERIODS and copies.few_kinds(
        problem.fingerprints(), len(problem.weights)
    )
    if not found:
        return None
    kinds, firsts = found
    return copies.over_counts(kinds, as_options(problem, options, np.isin(options[0], firsts)), run)


def _beam(steps: Steps, drops: Floats, width: int, allowed: float, run: Run) -> tuple[Ints | None, float]:
    """The best plan found, and the least loss that was cut off."""
    flips, stiffness = np.zeros(len(steps.table), np.int64), _CAUTION * steps.stiffness
    is_found, least_cut = beam_search(
        steps.table, steps.rates, steps.excess, drops, stiffness, steps.slot_count, width, allowed, flips, run.signals
    )  # fmt: skip
    return _flipped(steps, flips) if is_found else None, least_cut


def _flipped(steps: Steps, flips: Ints) -> Ints:
    """The plan that these flips make. An item's first step that takes it counts."""
    plan, table = steps.last_periods.copy(), steps.table[flips != steps.table[:, TAKES]]
    np.minimum.at(plan, table[:, ITEM], table[:, PERIOD])
    return plan
