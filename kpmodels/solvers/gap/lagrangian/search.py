"""Four searches in turn, by work counted and not by the clock, so that a seed gives the same answer anywhere.

- The *proof* asks whether a solution reaches the bound, then a little less, and so on (Posta et al. 2012).
  Each no lowers the bound, and a high aim lets reduced costs fix nearly every pair.
- A *dive* builds a solution from the Lagrangian ones, and ejection chains mend and polish it.
- A *neighbourhood* of the best solution, a few agents and their items, is solved anew by the proof's tree.
- With few agents and many items, the *beams* of `solvers/options` fill the capacities far more closely than those two.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from kpmodels.base.arrays import Floats, Ints
from kpmodels.base.incumbent import Incumbent, common_unit
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.copies import search as copies
from kpmodels.engines.presolving import framed
from kpmodels.engines.selection.smoothing import cooled
from kpmodels.problems.gap import presolve as gap
from kpmodels.problems.gap.presolve import ReducedAssignment
from kpmodels.search.tree_splitting import SplitTree
from kpmodels.search.workers import WorkerPool
from kpmodels.solvers.gap.lagrangian import chains, neighbourhoods
from kpmodels.solvers.gap.lagrangian.diving import dive
from kpmodels.solvers.gap.lagrangian.greedy import greedy_solution, greedy_solutions
from kpmodels.solvers.gap.lagrangian.node import IS_FOUND, WORK, descend, new_node, propagate
from kpmodels.solvers.gap.lagrangian.pricing import capacity_prices
from kpmodels.solvers.gap.lagrangian.tree import Tree

_SHORTLIST = 6  # agents for each item, in dives and chains
_MANY_PAIRS, _FEW_ITEMS, _FEW_AGENTS = 50_000, 90, 60
_MOST_BEAM_AGENTS, _LEAST_BEAM_ITEMS, _MOST_BEAM_ITEMS = 8, 12, 20_000  # the least is for each agent
_SMALL_WEIGHT = 100  # up to this mean, dives fill the capacities as well as beams
_LOSER_CHARGE = 4  # beams that others have beaten get fewer turns
_PRICE_RISES = 1, 1.003, 1.01, 1.03, 1.1, 1.3
_FIRST_STEP = 0.01  # of an item's usual regret: how far below the bound the first proof aims
_FIRST_WORK, _TINY = 300_000, 12  # ten times the work proves so few items before any price is found
_PART_WORK = 10_000_000
_HEAD_START = 30 * _PART_WORK
_STEP_WORK_PER_PAIR = 30
_PYTHON_WORK = 300_000  # of one turn
_JOBS_PER_THREAD = 8  # turns are short, and their lengths hard to foresee

_Job = Callable[[Run], tuple[list[Ints | None], int]]
"""A turn's search, which may run on any thread. It gives the solutions that it met, and its work."""


@framed(gap)
def search(problem: ReducedAssignment, run: Run) -> Outcome:
    """Ejection chains and dives for solutions, and Lagrangian branch-and-bound for the proof.

    With `threads`, dives, neighbourhoods and pieces of the tree run at once.
    """
    return _Search(problem, run).prove()


@framed(gap)
def ejection_chains(problem: ReducedAssignment, run: Run) -> Outcome:
    """Ejection chains from the LP's prices, restarted for twice as long until three runs bring nothing."""
    return _Search(problem, run).chain_only()


class _Search:
    def __init__(self, problem: ReducedAssignment, run: Run) -> None:
        tops = problem.profits.max(axis=0)
        unit = common_unit(problem.profits - tops)
        self._problem = problem = replace(problem, profits=(problem.profits - tops) // unit)
        self._run, self._random = run, np.random.default_rng(run.seed)
        self._best = Incumbent(run, int(problem.profits.min(axis=0).sum()) - 1, 0, int(tops.sum()), unit=unit)
        self._prices, self._step_work = np.zeros(len(tops)), 0
        self._forest: SplitTree[Tree] | None = None
        self._beams: Any = None
        self._step, self._tree_work, self._last_tree_work, self._part_size = 1, 0, 0, 40.0
        self._works = dict.fromkeys(("proof", "dive", "neighbourhood"), 0.0)
        self._usual_works = dict.fromkeys(self._works, float(_PART_WORK))
        self._offer(run.start)
        self._offer(np.where(problem.fitting, problem.profits, np.iinfo(np.int64).min).argmax(axis=0))
        if problem.weights.size > _MANY_PAIRS and self._best.solution is None:
            for solution in greedy_solutions(problem):
                self._offer(solution)

    def prove(self) -> Outcome:
        best = self._best
        if best.is_open() and 100 * self._problem.weights.size < _FIRST_WORK:
            self._run.trace.add("iteration", "a short search, without prices")
            tree = Tree(self._problem, self._prices, best.value, self._run.memory_limit)
            work = _FIRST_WORK * (10 if len(self._prices) <= _TINY else 1)
            self._offer(tree.search(best.value, work, self._run))
            best.count("nodes", tree.nodes)
            if tree.is_finished:
                best.tighten(tree.floor)
        if best.is_open():
            self._start()
            self._tighten(1, steps=10)
        counts = self._over_counts() if best.is_open() else None
        if counts is not None:
            self._count(counts)
        for reach in (1, 0.3, 0.1):
            if best.is_open():
                self._tighten(reach, max(int(200 / self._dearness), 2))
        if best.solution is not None:  # a dive cannot pause, so where it is dear, the others go first
            self._works["dive"] = (self._dearness - 1) * 20 * _PART_WORK
        turns: dict[str, Callable[[WorkerPool], None]] = {
            "proof": self._prove,
            "dive": self._dive,
            "neighbourhood": self._resolve_part,
        }
        if self._suits_beams:
            turns["beam"], self._works["beam"] = self._beam, 0.0
        if counts is not None:
            turns["counts"] = lambda _: self._count(counts)
        with WorkerPool(self._run, jobs_per_thread=_JOBS_PER_THREAD) as team:
            while best.is_open():
                turns[min(self._works, key=self._weighted_work)](team)
        return best.outcome()

    def _over_counts(self) -> copies.Counts | None:
        problem, agents = self._problem, len(self._problem.capacities)
        if agents > _FEW_AGENTS or not (found := copies.few_kinds(problem.fingerprints(), len(self._prices))):
            return None
        kinds, firsts = found
        return copies.over_counts(kinds, problem.as_options(firsts), self._run)

    def _count(self, counts: copies.Counts) -> None:
        solution, bound = counts.take_turn(self._best.cutoff, self._best.bound)
        self._offer(solution)
        self._best.tighten(bound)
        self._works["counts"] = (
            np.inf if counts.is_stuck else counts.work / (copies.SHARE * len(self._usual_works))
        )

    def _weighted_work(self, turn: str) -> float:
        """With few items, the proof's tree soon meets the best solution by itself, so it gets a head start."""
        share = min(max((_FEW_ITEMS / len(self._prices)) ** 3, 1), 8) if turn == "proof" else 1
        return max(self._works[turn] / share, self._works[turn] - _HEAD_START)

    def chain_only(self) -> Outcome:
        best, work, failures = self._best, min(30_000 * self._problem.weights.size, 10**9), 0
        if best.is_open():
            self._start()
        while best.is_open() and failures < 3:
            value = best.value
            self._run.trace.add("iteration", "ejection chains, from a shaken start")
            self._offer(self._chain(self._noisy_losses().argmin(axis=0), self._strictness(), work, self._run))
            failures, work = 0 if best.value > value else failures + 1, min(2 * work, 10**9)
        return best.outcome()

    def _offer(self, solution: Ints | None) -> bool:
        """Returns whether it fits."""
        if solution is None or not self._problem.fits(solution):
            return False
        self._best.offer(solution, self._problem.value(solution))
        return True

    def _start(self) -> None:
        """The LP's prices, the shortlists, and a first solution."""
        problem = self._problem
        self._capacity_prices, self._chances = capacity_prices(problem, self._run)
        if problem.weights.size > _MANY_PAIRS:
            # At the LP's own prices, the last items seldom find room.
            for rise in _PRICE_RISES:
                if self._offer(greedy_solution(problem, rise * self._capacity_prices)):
                    break
        gains = np.where(
            problem.fitting, problem.profits - self._capacity_prices[:, None] * problem.weights, -np.inf
        )
        self._losses = gains.max(axis=0) - gains
        ranks = np.argsort(np.argsort(self._losses, axis=0, kind="stable"), axis=0)
        self._is_listed = (ranks < _SHORTLIST) & problem.fitting
        regrets = np.where(ranks == 1, self._losses, 0).sum(axis=0).clip(max=-problem.profits.min())
        self._reach = max(float(np.median(regrets)), 1)
        self._step = max(int(_FIRST_STEP * self._reach), 1)
        # Any price between an item's two best gains gives the LP's bound. At the best, each knapsack is a subset sum.
        self._prices = gains.max(axis=0) - regrets / 2
        self._first_solution()
        self._tighten(1, steps=1)

    def _first_solution(self) -> None:
        """Ever stricter chains from the LP's choices. If none fits, one from a greedy solution."""
        best, work = self._best, 3000 * self._problem.weights.size
        for factor in (1, 3, 10):
            if best.is_open() and (factor == 1 or best.solution is None):
                self._run.trace.add("iteration", "ejection chains, from the LP's solution, rounded")
                self._offer(self._chain(self._drawn(), factor * self._strictness(), work, self._run))
        if best.is_open() and best.solution is None:
            for solution in greedy_solutions(self._problem):
                self._offer(solution)
            if best.solution is not None:
                self._offer(self._chain(best.solution, self._strictness(), work, self._run))

    def _tighten(self, reach: float, steps: int) -> None:
        """Better prices at the root."""
        node, workspace = new_node(self._problem, self._prices, self._best.value)
        bound = -np.inf
        if propagate(node, 1) > 0:
            bound = descend(node, steps, reach * 3 * self._reach, 1.0, workspace, self._run.signals)
        self._offer(node.best if node.state[IS_FOUND] else None)
        self._best.tighten(int(max(np.floor(bound), self._best.value)))
        self._prices, self._step_work = node.prices, int(node.state[WORK]) // steps + 1

    @property
    def _dearness(self) -> float:
        """Large weights can make the knapsacks many times dearer than their tables would be."""
        return max(self._step_work / (_STEP_WORK_PER_PAIR * self._problem.weights.size + _PYTHON_WORK / 3), 1)

    def _drawn(self) -> Ints:
        """An agent for each item, by the LP's chances. Where agents tie, the best at its prices would get them all."""
        return np.asarray((self._chances / self._random.exponential(size=self._chances.shape)).argmax(axis=0))

    def _noisy_losses(self) -> Floats:
        return self._losses + self._reach * 0.2 * self._random.random(self._losses.shape)

    def _strictness(self) -> float:
        """What a chain pays for overloading an agent, as a multiple of the LP's price."""
        return self._random.uniform(1.2, 2)

    def _chain(self, solution: Ints, strictness: float, work: int, run: Run) -> Ints | None:
        problem, prices = self._problem, self._capacity_prices
        agents, items = np.nonzero(self._is_listed)
        starts, found = np.searchsorted(agents, np.arange(len(prices) + 1)), np.empty_like(solution)
        is_found = chains.improve(
            problem.profits, problem.weights, starts, items.copy(), prices, strictness * prices + 1e-3 * prices.mean(),
            solution.copy(), problem.loads(solution) - problem.capacities, work, found, run.signals,
        )  # fmt: skip
        return found if is_found else None

    def _take_turn(
        self, name: str, team: WorkerPool, job: _Job, then: Callable[[int], None] = lambda work: None
    ) -> None:
        """The turn is charged its usual work now, and the difference when it is over."""
        expected = self._usual_works[name]
        self._works[name] += expected

        def take_in(answer: tuple[list[Ints | None], int]) -> None:
            solutions, work = answer
            self._run.trace.add("iteration", f"a turn for the {name}")
            for solution in solutions:
                self._offer(solution)
            self._works[name] += work + _PYTHON_WORK - expected
            self._usual_works[name] = (3 * self._usual_works[name] + work + _PYTHON_WORK) // 4
            then(work)

        team.start(job, take_in, expected)

    def _dive(self, team: WorkerPool) -> None:
        random, problem = self._random, self._problem
        noise = 0.05 * random.random(self._losses.shape)
        steps, pace = int(random.integers(30, 100)), random.uniform(0.04, 0.15)
        reach, strictness = self._reach * random.uniform(0.3, 1.5), self._strictness()

        def job(run: Run) -> tuple[list[Ints | None], int]:
            node, workspace = new_node(problem, self._prices, int(problem.profits.min(axis=0).sum()) - 1)
            node.bans[~self._is_listed] = 1
            solution = self._losses.argmin(axis=0)
            dive(node, steps, reach, pace, noise, solution, workspace, run.signals)
            work = int(node.state[WORK])
            return [solution, self._chain(solution, strictness, work // 2 + _PYTHON_WORK, run)], 3 * work // 2

        self._take_turn("dive", team, job)

    @property
    def _suits_beams(self) -> bool:
        agents, items = self._problem.weights.shape
        if self._problem.weights.mean() <= _SMALL_WEIGHT:
            return False
        return 1 < agents <= _MOST_BEAM_AGENTS and _LEAST_BEAM_ITEMS * agents <= items <= _MOST_BEAM_ITEMS

    def _beam(self, team: WorkerPool) -> None:
        if self._beams is None:
            with self._run.paused():
                from kpmodels.engines.selection.widening import Beams

            options = self._problem.as_options(np.arange(len(self._prices)))
            self._beams = Beams(
                self._best, lambda leaf: self._offer(options.restore(leaf)), self._random, self._run
            )
            self._beams.aim_at(options, cooled(options, self._run))
        self._beams.take_turn(team)
        self._works["beam"] = self._beams.work * (1 if self._beams.has_the_best else _LOSER_CHARGE)

    def _resolve_part(self, team: WorkerPool) -> None:
        solution, problem = self._best.solution, self._problem
        if solution is None or len(problem.capacities) < 2:
            self._works["neighbourhood"] += _PART_WORK + _PYTHON_WORK
            return
        agents, items = neighbourhoods.related(self._losses, solution, int(self._part_size), self._random)
        if not len(items):
            self._works["neighbourhood"] += _PYTHON_WORK
            return
        value = int(problem.profits[solution[items], items].sum())
        part = neighbourhoods.part(problem, solution, agents, items)
        tree = Tree(part, self._prices[items], value, self._run.memory_limit)

        def job(run: Run) -> tuple[list[Ints | None], int]:
            tree.search(value, _PART_WORK, run)
            return [], tree.work + 30 * problem.weights.size

        def then(work: int) -> None:
            factor = 1.03 if tree.is_finished else 0.93
            self._part_size = min(max(self._part_size * factor, 12), len(solution))
            if tree.floor > value:
                for whole in (self._best.solution, solution):  # another thread may have improved it meanwhile
                    mended = np.array(whole)
                    mended[items] = agents[tree.node.best]
                    self._offer(mended)

        self._take_turn("neighbourhood", team, job, then)

    def _prove(self, team: WorkerPool) -> None:
        best, run = self._best, self._run
        if self._forest is None:
            floor = max(best.bound - self._step, best.cutoff)
            root = Tree(self._problem, self._prices, floor, run.memory_limit // run.threads)
            self._forest, self._tree_work = SplitTree(root, run.threads), 0
        forest = self._forest
        if not forest.has_idle_piece:
            team.finish_one()
            return
        tree, value = forest.take(), best.value
        work_before, nodes_before = tree.work, tree.nodes

        def job(run: Run) -> tuple[list[Ints | None], int]:
            return [tree.search(value, _PART_WORK, run)], tree.work - work_before

        def then(work: int) -> None:
            best.count("nodes", tree.nodes - nodes_before)
            self._tree_work += work
            forest.give_back(tree)
            if forest.is_finished:
                best.tighten(tree.floor)  # each piece's floor is the first one, or a solution's value
                self._step *= 2 if self._tree_work < 2 * self._last_tree_work + _PART_WORK else 1
                self._forest, self._last_tree_work = None, self._tree_work

        self._take_turn("proof", team, job, then)
