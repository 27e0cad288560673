"""The whole search: reduce, swap, bound, then dive and branch.

The local search and two trees take turns by the work that they count, so a seed gives the same answer anywhere.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.presolving import framed
from kpmodels.problems.bpp import presolve as bpp
from kpmodels.problems.bpp.patterns import Patterns
from kpmodels.problems.bpp.presolve import ReducedPacking
from kpmodels.solvers.bpp.branch_and_price.bounding import Relaxation, Task
from kpmodels.solvers.bpp.branch_and_price.master import Solution
from kpmodels.solvers.bpp.branch_and_price.stock import (
    Pattern,
    Plan,
    Stock,
    bin_of_each_piece,
    bins_of,
    dominant_plan,
    greedy_plan,
)
from kpmodels.solvers.bpp.branch_and_price.swaps import repack
from kpmodels.solvers.bpp.branch_and_price.tree import Tree, heaviest_first, most_fractional
from kpmodels.solvers.bpp.fits import FIRST_FIT, fit
from kpmodels.solvers.bpp.halves import l2_bound

_MANY_SIZES = 20_000
_FEW_SIZES, _MANY_COPIES = 50, 5
_SIZES_PER_SECOND = 30_000  # setting up cannot be stopped, so it may take only a tenth of the time
_FIRST_EFFORT, _NODE_EFFORT = 20_000, 1000  # of the local search, for each piece
_ROOT_CUT_ROUNDS, _CUT_ROUNDS = 30, 2


class _Search:
    """Values and bounds count the bins of `stock`, which is what the `fixed` bins leave."""

    def __init__(self, packing: ReducedPacking, fixed: Plan, plan: Plan, run: Run) -> None:
        self._packing, self._fixed = packing, fixed
        self._run, self._random = run, np.random.default_rng(run.seed)
        self._history: list[tuple[float, int, int]] = []
        self._statistics = {"nodes": 0}
        left = Stock(packing.weights, packing.counts, packing.capacity).less(fixed).demands
        self._sizes = np.flatnonzero(left)
        self._stock = stock = Stock(packing.weights[self._sizes], left[self._sizes], packing.capacity)
        self._bound = int(l2_bound(stock.weights, stock.demands, stock.capacity))
        self._effort, self._next_turn = _FIRST_EFFORT, 0
        self._first_plan = _renumbered(plan, (np.cumsum(left > 0) - 1).tolist())
        self._keep(self._first_plan)

    def solve(self) -> None:
        trace, counts, filled = self._run.trace, self._packing.counts, bins_of(self._fixed)
        if filled:
            trace.note("bins that dominance fills at once: {number:,}", number=filled)
        first_pieces = (np.cumsum(counts) - counts)[self._sizes] if trace else None
        with trace.within(items=first_pieces, offset=filled):
            self._solve()

    def _solve(self) -> None:
        if len(self._sizes) <= min(_FEW_SIZES, self._stock.piece_count // _MANY_COPIES):
            self._next_turn = self._turn_work  # the LP is small, and its rounding nearly always right
        elif self._is_open():
            self._swap([])
        if self._is_open():
            relaxation = Relaxation(self._stock, self._run)
            relaxation.master.add([pattern for _, pattern in self._first_plan + self._plan])
            while self._is_open():
                self._improve(relaxation)

    def _improve(self, relaxation: Relaxation) -> None:
        """Find a plan with a bin less, or prove that there is none."""
        root = Task(self._stock, self._value - 1, {})

        def at_round(bound: int, solution: Solution) -> bool:
            self._run.trace.add(
                "iteration", "those were priced at a master of value {objective}", objective=solution.value
            )
            self._tighten(bound)
            if relaxation.work > self._next_turn:
                self._swap(solution.rounded_down())
                self._swap([])
            return self._is_open()

        def at_node(partial: Plan) -> bool:
            self._statistics["nodes"] += 1
            return self._complete(partial, _NODE_EFFORT)

        self._tighten(relaxation.solve(root, at_round)[0])
        # Either rule can take ten times as long as the other. The trees share their patterns and cuts.
        trees = [
            Tree(root.stock, root.bins, rule, relaxation, self._run)
            for rule in (heaviest_first, most_fractional)
        ]
        dives = 0
        while self._is_open() and self._value > root.bins:
            tree = min(trees, key=lambda tree: tree.work)
            if any(other.is_exhausted for other in trees):
                self._tighten(self._value)
            elif dives and relaxation.work > self._next_turn:
                self._swap([])
            else:
                tree.dive(at_node, (0, _ROOT_CUT_ROUNDS)[dives] if dives < 2 else _CUT_ROUNDS)
                dives += 1

    def _swap(self, partial: Plan) -> None:
        """A turn for the local search, longer than the last. The LP gets the greater share of the work."""
        self._run.trace.add("iteration", "a turn for the local search")
        self._complete(partial, self._effort)
        self._next_turn += self._turn_work
        self._effort += self._effort // 4

    @property
    def _turn_work(self) -> int:
        """The LP's, between two turns of the local search."""
        return 8 * self._effort * min(self._stock.piece_count, 1000)

    def _complete(self, partial: Plan, effort: int) -> bool:
        """Cut the rest greedily, then by swaps. True if the best plan improves."""
        rest, before = self._stock.less(partial), self._value
        plan = _collect(greedy_plan(rest), self._run)
        while plan is not None:
            if bins_of(partial) + bins_of(plan) < self._value:
                self._keep(partial + plan)
            if not self._is_open():
                break
            bins = self._value - 1 - bins_of(partial)
            plan = repack(rest, plan, bins, effort * rest.piece_count, self._random, self._run)
        return self._value < before

    def _is_open(self) -> bool:
        return self._value > self._bound and not self._run.should_stop()

    def _keep(self, plan: Plan) -> None:
        whole = self._fixed + _renumbered(plan, self._sizes.tolist())
        if self._packing.problem.demands is None:
            self._solution: Any = bin_of_each_piece(whole, self._packing.counts)
        else:
            self._solution = [(times, dict(pattern)) for times, pattern in whole]
        self._plan, self._value = plan, bins_of(plan)
        self._note()

    def _tighten(self, bound: int) -> None:
        """No plan has fewer bins than both this and the best one."""
        if min(bound, self._value) > self._bound:
            self._bound = min(bound, self._value)
            self._note()

    def _note(self) -> None:
        value, bound = (bins_of(self._fixed) + bins for bins in (self._value, self._bound))
        self._history.append((self._run.seconds, value, bound))
        self._run.best = Outcome(
            self._solution, bound, statistics=self._statistics, history=tuple(self._history)
        )
        self._run.report(value, bound)


def _renumbered(plan: Plan, numbers: list[int]) -> Plan:
    return [(times, tuple((numbers[size], count) for size, count in pattern)) for times, pattern in plan]


def _plan_of(patterns: Patterns, stock: Stock) -> Plan | None:
    """None if a pattern does not fit, as may be where the weights were rounded."""
    plan = [
        (times, tuple(sorted(pair for pair in pattern.items() if pair[1]))) for times, pattern in patterns
    ]
    weights = stock.weights.tolist()
    loads = (sum(weights[size] * count for size, count in pattern) for _, pattern in plan)
    return [entry for entry in plan if all(entry)] if max(loads) <= stock.capacity else None


def _collect(entries: Iterator[tuple[int, Pattern]], run: Run) -> Plan | None:
    """None if the plan is long, and the run stops before its end."""
    plan = []
    for entry in entries:
        plan.append(entry)
        if len(plan) % _MANY_SIZES == 0 and run.should_stop():
            return None
    return plan


@framed(bpp)
def search(packing: ReducedPacking, run: Run) -> Outcome:
    """Exact and anytime. Only the local search takes pieces one by one, and only where they are few."""
    whole = Stock(packing.weights, packing.counts, packing.capacity)
    fixed: Plan | None
    if len(packing.weights) > _MANY_SIZES and packing.problem.demands is None:
        # First an answer from compiled code alone, in case time is short.
        bins = fit(FIRST_FIT, packing.pieces(), packing.capacity, run)
        bound = int(l2_bound(packing.weights, packing.counts, packing.capacity))
        run.best = Outcome(bins, bound)
        run.report(int(bins.max()) + 1, bound)
        if bins.max() >= bound and len(packing.weights) > _SIZES_PER_SECOND * (run.seconds_left + 3):
            run.stop("time_limit")
        fixed = _collect(dominant_plan(whole), run) if bins.max() >= bound and not run.should_stop() else None
        plan = None if fixed is None else _collect(greedy_plan(whole.less(fixed)), run)
    else:
        fixed = list(dominant_plan(whole))
        plan = list(greedy_plan(whole.less(fixed)))
    if fixed is not None and plan is not None:
        known = None if run.start is None else _plan_of(run.start, whole)
        if known is not None and bins_of(known) < bins_of(fixed) + bins_of(plan):
            fixed, plan = [], known
        _Search(packing, fixed, plan, run).solve()
    assert run.best is not None
    return run.best
