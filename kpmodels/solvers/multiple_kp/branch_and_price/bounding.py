"""A node's bound: surrogate knapsacks, and the Lagrangian function at the pattern LP's prices."""

import math
from dataclasses import dataclass, replace

import numpy as np

from kpmodels.base.arrays import Flags, Floats, Ints
from kpmodels.base.run import Run
from kpmodels.problems.multiple_kp.presolve import ReducedKnapsacks
from kpmodels.solvers.multiple_kp.branch_and_price.master import Master, Mixture
from kpmodels.solvers.multiple_kp.branch_and_price.node import (
    FREE,
    IN,
    OUT,
    Cut,
    Node,
    best_selection,
    rooms_left,
    tightened,
)
from kpmodels.solvers.multiple_kp.branch_and_price.pricing import Pricer

_SMOOTHING = 0.7
_PRICE_BITS = 40
_MOST_PROFIT = 10**7  # beyond it, the knapsack over prices can be a hard subset sum


@dataclass(frozen=True)
class Bounded:
    """A node that may hold a better solution, with all that could be fixed."""

    node: Node
    rooms: Ints
    shares: Floats  # of each item in the LP
    patterns: list[tuple[float, int, Ints]]  # the LP's, most used first: usage, knapsack and items
    selection: Flags  # by a surrogate relaxation


class Bounder:
    def __init__(self, problem: ReducedKnapsacks, run: Run) -> None:
        self._problem, self._run = problem, run
        self.master, self._pricer = Master(problem, run), Pricer(problem.weights, run)
        self._total_profit = int(problem.profits.sum())

    def bound(self, node: Node, best: int) -> Bounded | None:
        """None if the node holds nothing that earns more than `best`."""
        profits, weights = self._problem.profits, self._problem.weights
        node = self.fixed(node, best)
        rooms = rooms_left(self._problem, node.fates)
        too_heavy = weights > rooms.max()
        fates = np.where(too_heavy & (node.fates == FREE), OUT, node.fates)
        possible = np.count_nonzero(fates != OUT)
        if (
            node.bound <= best
            or (too_heavy & (fates == IN)).any()
            or possible < node.fewest
            or possible - np.count_nonzero(fates == FREE) > node.most
        ):
            return None
        rooms = tightened(rooms, weights[fates < OUT])
        selection, by_weight = best_selection(profits, weights, rooms, fates, best, self._run)
        if by_weight <= best:
            return None

        node = replace(node, fates=fates, bound=min(node.bound, by_weight))
        cut, mixture = self._generate(node, rooms, best)
        node = self.fixed(replace(node, cut=cut), best)
        if node.bound > best and self._total_profit <= _MOST_PROFIT:
            toll = max(cut.toll, 0)
            limits = np.append(cut.limits, toll * (node.most - np.count_nonzero(fates >= 0)))
            other, by_price = best_selection(profits, cut.prices + toll, limits, node.fates, best, self._run)
            node = replace(node, bound=min(node.bound, by_price))
            if by_price < by_weight and weights[other & (fates < OUT)].sum() <= sum(rooms.tolist()):
                selection = other
        if node.bound <= best:
            return None
        if mixture is None:
            return Bounded(node, rooms, selection.astype(float), [], selection)
        shares = np.where(fates >= 0, 1, mixture.shares)
        return Bounded(node, rooms, shares, self.master.used(mixture, node.fates), selection)

    def fixed(self, node: Node, best: int) -> Node:
        """With its cut's bound, and the items decided whose reduced profit exceeds the gap."""
        if node.cut is None:
            return node
        bound, gains = self._lagrangian(node, node.cut)
        settled = (node.fates == FREE) & (bound - np.abs(gains) < best + 1)
        fates = np.where(settled, np.where(gains > 0, IN, OUT), node.fates)
        return replace(node, fates=fates, bound=min(node.bound, math.floor(bound)))

    def _generate(self, node: Node, rooms: Ints, best: int) -> tuple[Cut, Mixture | None]:
        """Column generation, priced between the best prices so far and the LP's (Wentges 1997)."""
        master, waiting, earned = self.master, node.fates < OUT, self._problem.value(node.fates)
        if node.cut is None:
            start, toll = self._dantzig_prices(rooms), 0.0
        else:
            start, toll = node.cut.prices.astype(float) * node.cut.step, node.cut.toll * node.cut.step
        cut, _ = self._price(start * waiting, toll, rooms, start, np.full(len(rooms), np.inf))
        lowest, mixture = self._lagrangian(node, cut)[0], None
        if lowest >= best + 1:
            master.move_to(node, rooms)
        for _ in range(50 * len(waiting)):  # rounding errors could repeat a pattern for ever
            if lowest < best + 1 or self._run.should_stop():
                break
            mixture = master.solve()
            if mixture is None:
                break
            # Tailing off: the rest cannot prune the node, and would hardly change its bound.
            lead, unsettled = (
                earned + mixture.value - best,
                min(lowest, node.bound + 0.5) - earned - mixture.value,
            )
            if lead >= 1 - 1e-6 and unsettled < 0.1 * lead:
                break
            rents = mixture.rents + 1e-6 * master.unit
            for smoothing in (_SMOOTHING, _SMOOTHING / 2, 0):
                prices = smoothing * cut.step * cut.prices + (1 - smoothing) * mixture.duals
                toll = smoothing * cut.step * cut.toll + (1 - smoothing) * mixture.toll
                trial, patterns = self._price(prices * waiting, toll, rooms, mixture.duals, rents)
                value = self._lagrangian(node, trial)[0]
                if value < lowest:
                    cut, lowest = trial, value
                if master.add(patterns):
                    break
            else:
                break
        return cut, mixture

    def _dantzig_prices(self, rooms: Ints) -> Floats:
        """The weights, at the ratio of the critical item."""
        profits, weights = self._problem.profits, self._problem.weights
        critical = np.searchsorted(np.cumsum(weights[:-1]), rooms.sum(dtype=float))
        return np.minimum(weights * (profits[critical] / weights[critical]), profits)

    def _price(
        self, prices: Floats, toll: float, rooms: Ints, duals: Floats, rents: Floats
    ) -> tuple[Cut, Ints]:
        step = math.ldexp(1, math.frexp(1 + prices.sum() + abs(toll) * len(prices))[1] - _PRICE_BITS)
        whole = np.rint(prices / step).astype(np.int64)
        limits, patterns = self._pricer.price(whole, rooms, duals, rents)
        return Cut(whole, limits, round(toll / step), step), patterns

    def _lagrangian(self, node: Node, cut: Cut) -> tuple[float, Floats]:
        """The Lagrangian function, plus more than its rounding error, and the items' reduced profits."""
        fates, gains = node.fates, self._problem.profits - (cut.prices + cut.toll) * cut.step
        held = float(cut.limits.sum(dtype=float)) * cut.step
        tolls = cut.toll * cut.step * (node.most if cut.toll > 0 else node.fewest)
        value = held + tolls + float(gains[np.where(fates == FREE, gains > 0, fates != OUT)].sum())
        size = held + math.ldexp(cut.step, _PRICE_BITS + 1) + self._total_profit
        return value + 1e-15 * (len(fates) + len(cut.limits) + 8) * size, gains
