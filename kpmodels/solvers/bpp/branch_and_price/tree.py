"""Branch-and-price on how often a pattern is cut, after Belov and Scheithauer (2006).

One branch cuts the pattern, which leaves a smaller problem of the same kind; the other puts a limit on it.
Following the first kind is a dive. The next dive starts where the fewest limits were set, so the order is
that of limited discrepancy search (Harvey and Ginsberg 1995), and the search is complete.
"""

import heapq
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from kpmodels.base.run import Run
from kpmodels.base.text import counted
from kpmodels.solvers.bpp.branch_and_price.bounding import Relaxation, Task
from kpmodels.solvers.bpp.branch_and_price.cuts import violated_cuts
from kpmodels.solvers.bpp.branch_and_price.master import Solution
from kpmodels.solvers.bpp.branch_and_price.stock import Pattern, Plan, Stock, bins_of

_CUTS_AT_ONCE, _MOST_CUTS = 20, 100

Rule: TypeAlias = Callable[[float, Pattern], tuple[float, ...]]
"""Ranks a pattern for branching, given the fractional part of its amount. The least comes first."""


def most_fractional(fraction: float, pattern: Pattern) -> tuple[float, ...]:
    return (abs(fraction - 0.5),)


def heaviest_first(fraction: float, pattern: Pattern) -> tuple[float, ...]:
    return fraction == 0, pattern[0][0], -fraction


@dataclass(frozen=True, slots=True)
class _Node:
    """The decision that leads here from the parent: cut the pattern `times` times, or at most so often."""

    parent: "_Node | None"
    pattern: Pattern
    times: int
    is_limit: bool


class Tree:
    """The search for a plan of at most `bins` bins. There is none once it `is_exhausted`."""

    def __init__(self, stock: Stock, bins: int, rule: Rule, relaxation: Relaxation, run: Run) -> None:
        self.bins, self._rule = bins, rule
        self._stock, self._relaxation, self._run = stock, relaxation, run
        self._order = itertools.count()
        self._open: list[tuple[int, int, int, _Node | None]] = [(0, 0, next(self._order), None)]

    @property
    def is_exhausted(self) -> bool:
        return not self._open

    def dive(self, complete: Callable[[Plan], bool], cut_rounds: int) -> int:
        """`complete` gets a partial plan from each node, and tells whether the goal is reached. Returns the work."""
        entry, work = heapq.heappop(self._open), self._relaxation.work
        discrepancies, depth, _, node = entry
        while True:
            fixed, task = self._task(node)
            if self._run.trace:
                self._trace(node, depth)
            if not task.stock.demands.any():
                if task.bins >= 0:
                    complete(fixed)
                break
            bound, solution = self.tighten(task, cut_rounds) if task.bins > 0 else (task.bins + 1, None)
            cut_rounds = 0
            if bound > task.bins:
                self._run.trace.cut_off("bound", bins_of(fixed) + bound)
            if bound > task.bins or self._run.should_stop():
                break
            columns = [] if solution is None else solution.columns
            if complete(fixed + ([] if solution is None else solution.rounded_down())):
                break
            choice = self._choose(task, columns)
            if choice is None:
                break
            times, pattern = choice
            depth += 1
            limited = _Node(node, pattern, times - 1, True)
            if all(times * count <= int(task.stock.demands[size]) for size, count in pattern):
                heapq.heappush(self._open, (discrepancies + 1, depth, next(self._order), limited))
                node = _Node(node, pattern, times, False)
            else:
                node = limited
        if self._run.should_stop():
            heapq.heappush(self._open, entry)
        return self._relaxation.work - work + 1

    def tighten(self, task: Task, cut_rounds: int) -> tuple[int, Solution | None]:
        """Solve the task's LP, with up to so many rounds of cuts."""
        master = self._relaxation.master
        bound, solution = self._relaxation.solve(task)
        for _ in range(cut_rounds):
            if bound > task.bins or solution is None or (solution.cut_duals > 1e-9).sum() > _MOST_CUTS:
                break
            cuts = violated_cuts(solution.columns, task.stock.demands, _CUTS_AT_ONCE)
            if not len(cuts):
                break
            master.renew_cuts(cuts)
            bound, solution = self._relaxation.solve(task)
        return bound, solution

    def _trace(self, node: _Node | None, depth: int) -> None:
        trace = self._run.trace
        if node is None:
            trace.root()
        else:
            trace.resume(id(node.parent or self))
            sizes, pieces = zip(*node.pattern, strict=True)
            how = f"{'at most ' * node.is_limit}{counted(node.times, 'time')}"
            text = f"use a pattern {how}: {{items}}; pieces: {{values}}"
            trace.node(depth, text, items=sizes, values=pieces, label=how)
        trace.mark(id(node or self))

    def _task(self, node: _Node | None) -> tuple[Plan, Task]:
        path = []
        while node is not None:
            path.append(node)
            node = node.parent
        fixed: Plan = []
        limits: dict[Pattern, int] = {}
        for step in reversed(path):
            if step.is_limit:
                limits[step.pattern] = step.times
            else:
                fixed.append((step.times, step.pattern))
                if step.pattern in limits:
                    limits[step.pattern] -= step.times
        return fixed, Task(self._stock.less(fixed), self.bins - bins_of(fixed), limits)

    def _choose(self, task: Task, columns: list[tuple[float, Pattern]]) -> tuple[int, Pattern] | None:
        """The pattern that the rule ranks first, and its amount rounded up. None if no pattern is allowed."""
        for times, pattern in sorted(columns, key=lambda entry: self._rule(round(entry[0], 5) % 1, entry[1])):
            if task.allows(pattern):
                whole = max(math.ceil(times - 1e-6), 1)
                return min(whole, task.limits.get(pattern, whole)), pattern
        other = self._relaxation.any_pattern(task)  # the LP is of no help, but the search must be complete
        return None if other is None else (1, other)
