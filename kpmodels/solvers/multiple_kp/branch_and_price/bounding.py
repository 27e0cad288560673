"""A node's bound: surrogate knapsacks, and the Lagrangian function at the pattern LP's prices."""

import math
from dataclasses import dataclass, replace

import numpy as np

from kpmodels.base.arrays import Flags, Floats, Ints
from kpmodels.base.run import Run
from kpmodels.problems.multiple_kp.presolve import ReducedKnapsacks
from kpmodels.solvers.multiple_kp.branch_and_price.master import Master, MasterSolution
from kpmodels.solvers.multiple_kp.branch_and_price.node import (
    FREE,
    IN,
    OUT,
    DualSolution,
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
        node = self._fixed(node, best)
        rooms = rooms_left(self._problem, node.status)
        too_heavy = weights > rooms.max()
        status = np.where(too_heavy & (node.status == FREE), OUT, node.status)
        possible = np.count_nonzero(status != OUT)
        if (
            node.bound <= best
            or (too_heavy & (status == IN)).any()
            or possible < node.fewest
            or possible - np.count_nonzero(status == FREE) > node.most
        ):
            return None
        rooms = tightened(rooms, weights[status < OUT])
        selection, by_weight = best_selection(profits, weights, rooms, status, best, self._run)
        if by_weight <= best:
            return None

        node = replace(node, status=status, bound=min(node.bound, by_weight))
        dual, solution = self._generate(node, rooms, best)
        node = self._fixed(replace(node, dual=dual), best)
        if node.bound > best and self._total_profit <= _MOST_PROFIT:
            cardinality_dual = max(dual.cardinality_dual, 0)
            pricing_values = np.append(
                dual.pricing_values, cardinality_dual * (node.most - np.count_nonzero(status >= 0))
            )
            other, by_price = best_selection(
                profits, dual.prices + cardinality_dual, pricing_values, node.status, best, self._run
            )
            node = replace(node, bound=min(node.bound, by_price))
            if by_price < by_weight and weights[other & (status < OUT)].sum() <= sum(rooms.tolist()):
                selection = other
        if node.bound <= best:
            return None
        if solution is None:
            return Bounded(node, rooms, selection.astype(float), [], selection)
        shares = np.where(status >= 0, 1, solution.shares)
        return Bounded(node, rooms, shares, self.master.used(solution, node.status), selection)

    def _fixed(self, node: Node, best: int) -> Node:
        """With its dual solution's bound, and the items decided whose reduced profit exceeds the gap."""
        if node.dual is None:
            return node
        bound, reduced_profits = self._lagrangian(node, node.dual)
        settled = (node.status == FREE) & (bound - np.abs(reduced_profits) < best + 1)
        status = np.where(settled, np.where(reduced_profits > 0, IN, OUT), node.status)
        return replace(node, status=status, bound=min(node.bound, math.floor(bound)))

    def _generate(self, node: Node, rooms: Ints, best: int) -> tuple[DualSolution, MasterSolution | None]:
        """Column generation, priced between the best prices so far and the LP's (Wentges 1997)."""
        master, waiting, earned = self.master, node.status < OUT, self._problem.value(node.status)
        if node.dual is None:
            start, cardinality_dual = self._dantzig_prices(rooms), 0.0
        else:
            start = node.dual.prices.astype(float) * node.dual.step
            cardinality_dual = node.dual.cardinality_dual * node.dual.step
        dual, _ = self._price(start * waiting, cardinality_dual, rooms, start, np.full(len(rooms), np.inf))
        lowest, solution = self._lagrangian(node, dual)[0], None
        if lowest >= best + 1:
            master.move_to(node, rooms)
        for _ in range(50 * len(waiting)):  # rounding errors could repeat a pattern for ever
            if lowest < best + 1 or self._run.should_stop():
                break
            solution = master.solve()
            if solution is None:
                break
            # Tailing off: the rest cannot prune the node, and would hardly change its bound.
            lead, unsettled = (
                earned + solution.value - best,
                min(lowest, node.bound + 0.5) - earned - solution.value,
            )
            if lead >= 1 - 1e-6 and unsettled < 0.1 * lead:
                break
            convexity_duals = solution.convexity_duals + 1e-6 * master.unit
            for smoothing in (_SMOOTHING, _SMOOTHING / 2, 0):
                prices = smoothing * dual.step * dual.prices + (1 - smoothing) * solution.duals
                cardinality_dual = (
                    smoothing * dual.step * dual.cardinality_dual
                    + (1 - smoothing) * solution.cardinality_dual
                )
                trial, patterns = self._price(
                    prices * waiting, cardinality_dual, rooms, solution.duals, convexity_duals
                )
                value = self._lagrangian(node, trial)[0]
                if value < lowest:
                    dual, lowest = trial, value
                if master.add(patterns):
                    break
            else:
                break
        return dual, solution

    def _dantzig_prices(self, rooms: Ints) -> Floats:
        """The weights, at the ratio of the critical item."""
        profits, weights = self._problem.profits, self._problem.weights
        critical = np.searchsorted(np.cumsum(weights[:-1]), rooms.sum(dtype=float))
        return np.minimum(weights * (profits[critical] / weights[critical]), profits)

    def _price(
        self, prices: Floats, cardinality_dual: float, rooms: Ints, duals: Floats, convexity_duals: Floats
    ) -> tuple[DualSolution, Ints]:
        step = math.ldexp(
            1, math.frexp(1 + prices.sum() + abs(cardinality_dual) * len(prices))[1] - _PRICE_BITS
        )
        whole = np.rint(prices / step).astype(np.int64)
        pricing_values, patterns = self._pricer.price(whole, rooms, duals, convexity_duals)
        return DualSolution(whole, pricing_values, round(cardinality_dual / step), step), patterns

    def _lagrangian(self, node: Node, dual: DualSolution) -> tuple[float, Floats]:
        """The Lagrangian function, plus more than its rounding error, and the items' reduced profits."""
        status, reduced_profits = (
            node.status,
            self._problem.profits - (dual.prices + dual.cardinality_dual) * dual.step,
        )
        held = float(dual.pricing_values.sum(dtype=float)) * dual.step
        cardinality_term = (
            dual.cardinality_dual * dual.step * (node.most if dual.cardinality_dual > 0 else node.fewest)
        )
        value = (
            held
            + cardinality_term
            + float(reduced_profits[np.where(status == FREE, reduced_profits > 0, status != OUT)].sum())
        )
        size = held + math.ldexp(dual.step, _PRICE_BITS + 1) + self._total_profit
        return value + 1e-15 * (len(status) + len(dual.pricing_values) + 8) * size, reduced_profits
