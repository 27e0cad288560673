"""The methods `search` and `ejection-chains`. In the first, these searches take turns:

- The *proof* asks whether a solution attains the dual bound, then a little less, and so on (Posta et al. 2012).
  Each no lowers the bound, and a high cutoff lets reduced costs fix nearly every pair.
- A *dive* builds a solution from the Lagrangian ones, and ejection chains repair and polish it.
- A *neighbourhood* of the best solution, a few agents and their items, is solved anew by the proof's tree.
- With few agents and many items, the selection engine's *beams* fill the capacities far more closely than those two.
- With many copies of a few items, `engines/copies` branches on their *counts*.
"""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.base.incumbent import Incumbent, common_unit
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.copies import search as copies
from kpmodels.engines.presolving import presolved
from kpmodels.engines.selection.smoothing import solved_dual
from kpmodels.problems.gap import presolve as gap
from kpmodels.problems.gap.presolve import ReducedAssignment
from kpmodels.search.scheduler import Job, Scheduler
from kpmodels.search.workers import WorkerPool
from kpmodels.solvers.gap.lagrangian.diving import Dives
from kpmodels.solvers.gap.lagrangian.greedy import greedy_solution, greedy_solutions
from kpmodels.solvers.gap.lagrangian.neighbourhoods import Neighbourhoods
from kpmodels.solvers.gap.lagrangian.root import Root
from kpmodels.solvers.gap.lagrangian.tree import Proof, Tree

if TYPE_CHECKING:
    from kpmodels.engines.selection.widening import Beams

_MANY_PAIRS, _FEW_ITEMS, _FEW_AGENTS = 50_000, 90, 60
_MOST_BEAM_AGENTS, _LEAST_BEAM_ITEMS, _MOST_BEAM_ITEMS = 8, 12, 20_000  # the least is for each agent
_SMALL_WEIGHT = 100  # up to this mean, dives fill the capacities as well as beams
_BEATEN_CHARGE = 4  # beams that others have beaten get fewer turns
_PRICE_RISES = 1, 1.003, 1.01, 1.03, 1.1, 1.3
_FIRST_WORK, _TINY = 300_000, 12  # ten times the work proves so few items before any price is found
_TURN_WORK = 10_000_000
_HEAD_START = 30 * _TURN_WORK
_JOBS_PER_THREAD = 8  # turns are short, and their lengths hard to foresee


@presolved(gap)
def search(original: ReducedAssignment, run: Run) -> Outcome:
    """Ejection chains and dives for solutions, and Lagrangian branch-and-bound for the proof.

    With `threads`, dives, neighbourhoods and pieces of the tree run at once.
    """
    problem, best = _normalised(original, run)
    if best.is_open() and 100 * problem.weights.size < _FIRST_WORK:
        _search_without_prices(problem, best, run)
    if best.is_open():
        root = _first_prices(problem, best, run)
        root.tighten(1, 10, best, run)
        _take_turns(root, best, run)
    return best.outcome()


@presolved(gap)
def ejection_chains(original: ReducedAssignment, run: Run) -> Outcome:
    """Ejection chains from the LP's prices, restarted for twice as long until three runs bring nothing."""
    problem, best = _normalised(original, run)
    work, failures = min(30_000 * problem.weights.size, 10**9), 0
    if best.is_open():
        root = _first_prices(problem, best, run)
    while best.is_open() and failures < 3:
        value = best.value
        run.trace.add("iteration", "ejection chains, from a shaken start")
        best.submit(root.chain(root.noisy_costs().argmin(axis=0), root.draw_penalty(), work, run))
        failures, work = 0 if best.value > value else failures + 1, min(2 * work, 10**9)
    return best.outcome()


def _normalised(original: ReducedAssignment, run: Run) -> tuple[ReducedAssignment, Incumbent]:
    """With each item's best profit at 0; and its incumbent, from the start and the greedy solutions."""
    tops = original.profits.max(axis=0)
    unit = common_unit(original.profits - tops)
    problem = replace(original, profits=(original.profits - tops) // unit)

    def evaluate(solution: Ints) -> tuple[Ints, int] | None:
        return (solution, problem.value(solution)) if problem.fits(solution) else None

    value = int(problem.profits.min(axis=0).sum()) - 1
    best = Incumbent(run, value, 0, int(tops.sum()), unit=unit, evaluate=evaluate)
    best.submit(run.start)
    best.submit(np.where(problem.fitting, problem.profits, np.iinfo(np.int64).min).argmax(axis=0))
    if problem.weights.size > _MANY_PAIRS and best.solution is None:
        for solution in greedy_solutions(problem):
            best.submit(solution)
    return problem, best


def _search_without_prices(problem: ReducedAssignment, best: Incumbent, run: Run) -> None:
    run.trace.add("iteration", "a short search, without prices")
    items = problem.weights.shape[1]
    tree = Tree(problem, np.zeros(items), best.value, run.memory_limit)
    searched = tree.search(best.value, _FIRST_WORK * (10 if items <= _TINY else 1), run)
    best.submit(searched.solution)
    best.count("nodes", searched.nodes)
    if tree.is_finished:
        best.tighten(tree.cutoff)


def _first_prices(problem: ReducedAssignment, best: Incumbent, run: Run) -> Root:
    """Also a first solution, by chains from the LP's with ever higher penalties. If none fits, from a greedy one."""
    root, work = Root(problem, run), 3000 * problem.weights.size
    if problem.weights.size > _MANY_PAIRS:
        for rise in _PRICE_RISES:  # at the LP's own prices, the last items seldom find room
            if best.submit(greedy_solution(problem, rise * root.capacity_prices)):
                break
    for factor in (1, 3, 10):
        if best.is_open() and (factor == 1 or best.solution is None):
            run.trace.add("iteration", "ejection chains, from the LP's solution, rounded")
            best.submit(root.chain(root.rounded_lp(), factor * root.draw_penalty(), work, run))
    if best.is_open() and best.solution is None:
        for solution in greedy_solutions(problem):
            best.submit(solution)
        if best.solution is not None:
            best.submit(root.chain(best.solution, root.draw_penalty(), work, run))
    root.tighten(1, 1, best, run)
    return root


def _take_turns(root: Root, best: Incumbent, run: Run) -> None:
    """The searches get equal work. With few items the proof's tree soon meets the best solution, so it gets more."""
    problem, scheduler, counts = root.problem, Scheduler(), None
    work, (agents, items) = scheduler.work, problem.weights.shape
    if best.is_open() and agents <= _FEW_AGENTS:
        counts = copies.over_counts(problem.fingerprints(), items, problem.as_options, run)
    if counts is not None:
        scheduler.turn_of(counts, copies.TURN_WORK, best, run)
    for reach in (1, 0.3, 0.1):
        if best.is_open():
            root.tighten(reach, max(int(200 / root.slowdown), 2), best, run)

    proof, dives, share = Proof(root, run.threads), Dives(root), min(max((_FEW_ITEMS / items) ** 3, 1), 8)
    scheduler.add(proof, lambda: max(work[proof] / share, work[proof] - _HEAD_START), lambda: _TURN_WORK)
    scheduler.add(dives, turn_work=lambda: _TURN_WORK)
    scheduler.add(Neighbourhoods(root), turn_work=lambda: _TURN_WORK)
    if best.solution is not None:  # a dive cannot pause, so where it is slow, the others go first
        work[dives] = (root.slowdown - 1) * 20 * _TURN_WORK
    if counts is not None:  # its share is of those three together
        scheduler.add(
            counts,
            lambda: math.inf if counts.is_stuck else work[counts] / (3 * copies.SHARE),
            lambda: copies.TURN_WORK,
        )
    if _suits_beams(problem):
        beams = _Beams(root)
        scheduler.add(beams, lambda: work[beams] * (_BEATEN_CHARGE if beams.is_beaten else 1))
    with WorkerPool(run, jobs_per_thread=_JOBS_PER_THREAD) as workers:
        scheduler.run_while(best.is_open, best, run, workers)


def _suits_beams(problem: ReducedAssignment) -> bool:
    agents, items = problem.weights.shape
    if problem.weights.mean() <= _SMALL_WEIGHT:
        return False
    return 1 < agents <= _MOST_BEAM_AGENTS and _LEAST_BEAM_ITEMS * agents <= items <= _MOST_BEAM_ITEMS


class _Beams:
    """They are compiled and set up at their first turn, which many solves never reach."""

    def __init__(self, root: Root) -> None:
        self._root, self.is_beaten = root, False
        self._beams: Beams | None = None

    def step(self, work: int, best: Incumbent, run: Run) -> Job:
        if self._beams is None:
            with run.paused():
                from kpmodels.engines.selection.widening import Beams

            options = self._root.problem.as_options(np.arange(len(self._root.item_prices)))
            self._beams = Beams(best, self._root.random)
            self._beams.add(options, solved_dual(options, run), options.restore, run)
        beams, job = self._beams, self._beams.step(work, best, run)
        assert isinstance(job, Job)

        def finish(answer: object) -> float:
            done = job.finish(answer)
            self.is_beaten = beams.best_value < best.value
            return done

        return job._replace(finish=finish)
