"""Ever wider beams, neighbourhoods and, for a proof, branch-and-bound, in turns.

Turns go by work counted and not by the clock, so a seed gives the same answer on any machine.
"""

import math
from dataclasses import replace

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.base.incumbent import Incumbent, common_unit
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.copies import search as copies
from kpmodels.engines.selection.counting import with_count_row, with_one_fewer
from kpmodels.engines.selection.filling import filled
from kpmodels.engines.selection.neighbourhoods import Neighbourhoods
from kpmodels.engines.selection.smoothing import Dual, cooled
from kpmodels.engines.selection.symmetry import Twins, find_twins
from kpmodels.engines.selection.tree import Tree
from kpmodels.engines.selection.widening import FIRST_WIDTH, Beams
from kpmodels.problems.presolve.options import ReducedOptions
from kpmodels.search.tree_splitting import SplitTree
from kpmodels.search.workers import WorkerPool

_FIRST_TREE_WORK = 1_000_000  # enough to prove a tiny instance before any price is found
_PRICING_WORK, _HOPE = 10_000_000, 100  # a tree speeds up as its solutions improve
_MOST_COUNTED_CELLS = 100_000  # beyond, the cut would double the wait for prices, and gain little
_BEAMS_BEFORE_FEWER = 6
_MOST_SHARED_WORK = 50_000_000  # a piece of the tree can be split only between its turns


class Search:
    """One solve."""

    def __init__(self, original: ReducedOptions, run: Run) -> None:
        self._run, self._random = run, np.random.default_rng(run.seed)
        problem = _tightened(original, run)
        unit = common_unit(problem.profits)
        self._problem = problem = replace(problem, profits=problem.profits // unit)
        self._forest: SplitTree[Tree] | None = None
        self._twins: Twins | None = None
        self._tree_work = self._planted_at = 0
        self._may_count = original.may_take_nothing and problem.weights.size < _MOST_COUNTED_CELLS
        self._beams_before_fewer = math.inf
        floor, bound = -1, 0 if not problem.group_count and problem.fits(problem.starts[:0]) else -1
        if problem.group_count and not problem.is_infeasible:
            self._dual = Dual(problem)
            floor, bound = (
                int(np.minimum.reduceat(problem.profits, problem.starts[:-1]).sum()) - 1,
                self._dual.bound,
            )
        self._best = Incumbent(run, floor, bound, problem.fixed_profit, problem.restore, unit)
        if bound > floor:
            self._offer(problem.starts[:-1])
            if run.start is not None:
                self._offer(problem.image(run.start))

    def widen_to(self, width: int) -> Outcome:
        """Beams alone, none wider than `width`."""
        beams = Beams(self._best, self._offer_leaf, self._random, self._run, width)
        if self._best.is_open():
            self._price(beams)
            combinations = np.log(np.diff(self._problem.starts)).sum()
            last = min(width, FIRST_WIDTH * 4 + np.exp(min(combinations, 30)))
        with WorkerPool(self._run) as team:
            while self._best.is_open() and beams.width <= last:
                self._beam(beams, team)
            while self._best.is_open() and team.finish_one():
                pass
        return self._best.outcome()

    def prove(self) -> Outcome:
        """Beams, neighbourhoods and branch-and-bound, until the solution meets the bound."""
        beams = Beams(self._best, self._offer_leaf, self._random, self._run)
        neighbourhoods = Neighbourhoods(self._best, self._offer, self._run.seed)
        with WorkerPool(self._run) as team:
            if self._best.is_open() and self._root_work() < _FIRST_TREE_WORK:
                self._branch(_FIRST_TREE_WORK, team)
                team.finish_one()
                while self._best.is_open() and self._is_nearly_done():
                    self._branch(_FIRST_TREE_WORK, team)
                    team.finish_one()
            counts = self._over_counts() if self._best.is_open() else None
            if counts is not None:
                self._count(counts)
            if self._best.is_open():
                self._price(beams)
            while self._best.is_open():
                if (
                    counts
                    and not counts.is_stuck
                    and counts.work < copies.SHARE * (beams.work + self._tree_work)
                ):
                    self._count(counts)
                elif self._tree_work + self._root_work() < self._tree_share(beams.work) * beams.work:
                    self._branch(max(self._tree_work // 4, _FIRST_TREE_WORK), team)
                elif neighbourhoods.is_due(beams.work):
                    self._run.trace.add("iteration", "a turn for a neighbourhood of the best solution")
                    neighbourhoods.take_turn(self._problem, self._dual, team)
                else:
                    self._beam(beams, team)
        return self._best.outcome()

    def _over_counts(self) -> copies.Counts | None:
        problem = self._problem
        if not (found := copies.few_kinds(problem.fingerprints(), problem.group_count)):
            return None
        kinds, firsts = found
        own, sizes = np.flatnonzero(np.isin(problem.owners, firsts)), np.diff(problem.starts)[firsts]
        samples = replace(
            problem,
            profits=problem.profits[own],
            weights=problem.weights[own],
            starts=np.append(0, sizes.cumsum()),
            labels=own - problem.starts[problem.owners[own]],
        )
        return copies.over_counts(kinds, samples, self._run)

    def _count(self, counts: copies.Counts) -> None:
        choices, bound = counts.take_turn(self._best.cutoff, self._best.bound)
        if choices is not None:
            self._offer(self._problem.starts[:-1] + choices)
        self._best.tighten(bound)

    def _is_nearly_done(self) -> bool:
        """Whether the first tree promises to end before prices and beams would have helped it."""
        work = self._tree_work
        return self._forest is not None and work < _PRICING_WORK * min(_HOPE * self._forest.progress, 1)

    def _offer(self, solution: Ints) -> bool:
        """Keep it if it fits and is the best so far. Returns whether it fits."""
        problem = self._problem
        if not problem.fits(solution):
            return False
        if problem.group_count:
            solution = filled(problem, solution, self._dual.gains(self._dual.prices))
        self._best.offer(solution, problem.value(solution))
        return True

    def _offer_leaf(self, leaf: Ints) -> bool:
        return self._offer(leaf if self._twins is None else self._twins.restore(leaf))

    def _price(self, beams: Beams) -> None:
        """The bound, and what the beams steer by."""
        if not self._cool():
            return
        if self._may_count and (
            counted := with_count_row(self._problem, self._dual.solution_of_lp, self._run)
        ):
            self._problem, self._dual, self._forest = counted, Dual(counted), None
            self._beams_before_fewer = _BEAMS_BEFORE_FEWER
            if not self._cool():
                return
        self._twins = find_twins(self._problem)
        self._aim(beams, self._problem, self._dual)

    def _aim(self, beams: Beams, problem: ReducedOptions, dual: Dual | None = None) -> None:
        if self._twins is not None:
            problem, dual = self._twins.merged(problem), None
        beams.aim_at(problem, dual or cooled(problem, self._run))

    def _cool(self) -> bool:
        """Each cooling gives a greedy solution, in case time runs out. Returns whether a gap is left."""
        for _ in self._dual.cool(self._run):
            self._best.tighten(self._dual.bound)
            self._offer(self._problem.starts[:-1])
            if not self._best.is_open():
                return False
        return True

    def _beam(self, beams: Beams, team: WorkerPool) -> None:
        """The most items that the LP allows may be out of reach, and beams that aim at it then waste their room."""
        self._beams_before_fewer -= 1
        solution = self._best.solution
        if (
            self._beams_before_fewer == -1
            and solution is not None
            and (fewer := with_one_fewer(self._problem, solution))
        ):
            self._aim(beams, fewer)
        beams.take_turn(team)

    def _root_work(self) -> int:
        """What a new tree costs before its first branch."""
        return 0 if self._forest else self._problem.weights.size * self._problem.group_count

    def _tree_share(self, beam_work: float) -> float:
        """The tree's work for each unit of the beams': much if its end is in sight."""
        if self._forest is None or self._best.solution is None:
            return 0.5
        in_sight = self._forest.progress * (beam_work + self._tree_work) / self._tree_work
        return 12 if in_sight > 0.02 else 2 if in_sight > 1e-4 else 0.1

    def _plant(self) -> SplitTree[Tree] | None:
        """A new tree, over the options that could still improve. If they leave no choice, the proof is complete."""
        cutoff, run = self._best.cutoff, self._run
        self._core = core = self._problem.only(self._dual.may_improve(cutoff))
        self._planted_at = self._best.value
        if core.group_count and not core.is_infeasible:
            return SplitTree(Tree(core, run.memory_limit // (2 * run.threads)), run.threads)
        if not core.group_count:
            self._offer(core.plan)
        self._best.tighten(cutoff)
        return None

    def _branch(self, work: int, team: WorkerPool) -> None:
        best = self._best
        if self._forest is None or (best.value > self._planted_at and self._forest.progress < 1e-3):
            self._forest = self._plant()
        forest, core = self._forest, self._core
        if forest is None or not forest.has_idle_piece:
            team.finish_one()
            return
        tree, floor = forest.take(), best.cutoff - core.fixed_profit
        work = work if self._run.threads == 1 else min(work, _MOST_SHARED_WORK)
        self._tree_work += work

        def take_in(answer: tuple[Ints | None, int, int]) -> None:
            (solution, nodes, spare_work), cutoff = answer, best.cutoff
            self._tree_work -= min(spare_work, work - 1)
            best.count("nodes", nodes)
            self._run.trace.add("iteration", f"a turn for the tree; nodes: {nodes:,}")
            if solution is not None:
                self._offer(core.restore(solution))
            forest.give_back(tree)
            if forest.is_finished:
                best.tighten(cutoff)

        team.start(lambda run: tree.search(floor, work, run), take_in, work)


def _tightened(problem: ReducedOptions, run: Run) -> ReducedOptions:
    """Without the options that cannot fit or are dominated, and the rows that cannot bind."""
    heaviest = problem.extreme_weights(np.maximum).sum(axis=0)
    rows = np.flatnonzero(heaviest > problem.capacities)
    if len(rows) < len(heaviest):
        problem = replace(
            problem, weights=problem.weights.take(rows, axis=1), capacities=problem.capacities[rows]
        )
    return problem.only(problem.fitting() & problem.undominated(run))
