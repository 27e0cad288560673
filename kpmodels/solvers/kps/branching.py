"""The depth-first search on the setups, compiled. It pauses wherever the LP's setups are whole."""

import math

import numpy as np

from kpmodels.base.arrays import Array, Flags, Floats, Ints
from kpmodels.jit.compiling import BYTES, FLOAT, FLOAT_TABLE, FLOATS, GIVEN_INTS, INT, INTS, TABLE, kernel
from kpmodels.problems.kps.presolve import ReducedSetups
from kpmodels.solvers.kps.relaxation import CLOSED, FREE, OPEN, family_prefixes, least_bound

# A waiting node: how many decisions it inherits, and its own. Decisions lie on a trail, to be undone.
_INHERITED, _FAMILY, _STATE = range(3)
_WAITING, _DECIDED, _NODES = range(3)
_FAMILIES_PER_CALL = 20_000  # a few milliseconds


class SetupTree:
    def __init__(self, problem: ReducedSetups) -> None:
        count = len(problem.setup_costs)
        self._prefixes, self._starts = family_prefixes(problem)
        self._capacity = float(problem.capacity)
        self._total = float(problem.profits.sum()) + float(problem.setup_costs.sum())
        self._states, self._trail = np.full(count, FREE, np.int8), np.zeros(count, np.int64)
        self._stack, self._bounds = (
            np.zeros((count + 2, 3), np.int64),
            np.full(count + 2, self._total * (1 + 1e-15) + 1),
        )
        self._stack[0, _FAMILY] = -1
        self._counters = np.array([1, 0, 0], np.int64)
        self._worth, self._shares = np.zeros(count), np.zeros(count)
        self._prices = np.zeros(1)

    @property
    def nodes(self) -> int:
        return int(self._counters[_NODES])

    @property
    def is_finished(self) -> bool:
        return not self._counters[_WAITING]

    @property
    def bound(self) -> float:
        """On what is yet to be searched."""
        return float(self._bounds[: self._counters[_WAITING]].max(initial=0))

    @property
    def root_price(self) -> float:
        """Of a unit of weight, once the first node is solved."""
        return float(self._prices[0])

    def advance(self, lower: int) -> Flags | None:
        """Search a little further for values above `lower`. Returns the setups to try, if it meets any."""
        most_nodes = _FAMILIES_PER_CALL // (len(self._states) + 1) + 1
        has_setups = _advance(
            self._prefixes, self._starts, self._capacity, self._total, self._states, self._trail, self._stack,
            self._bounds, self._counters, self._worth, self._shares, self._prices, lower, most_nodes,
        )  # fmt: skip
        return self._shares > 0 if has_setups else None


@kernel(
    FLOAT_TABLE, GIVEN_INTS, FLOAT, FLOAT, BYTES, INTS, TABLE, FLOATS, INTS, FLOATS, FLOATS, FLOATS, INT, INT
)
def _advance(
    prefixes: Floats, starts: Ints, capacity: float, total: float, states: Array, trail: Ints, stack: Ints,
    bounds: Floats, counters: Ints, worth: Floats, shares: Floats, root_price: Floats, lower: int, most_nodes: int,
) -> bool:  # fmt: skip
    """At each node, fix the families whose worth exceeds the gap, then branch on the most doubtful."""
    waiting, decided, is_whole = counters[_WAITING], counters[_DECIDED], False
    for _ in range(most_nodes):
        if is_whole or not waiting:
            break
        waiting -= 1
        while decided > stack[waiting, _INHERITED]:
            decided -= 1
            states[trail[decided]] = FREE
        if stack[waiting, _FAMILY] >= 0:
            trail[decided] = stack[waiting, _FAMILY]
            states[trail[decided]] = stack[waiting, _STATE]
            decided += 1
        counters[_NODES] += 1
        bound, price = least_bound(prefixes, starts, states, capacity, total + 1, worth, shares)
        if counters[_NODES] == 1:
            root_price[0] = price
        error = (len(states) + 8) * 4e-16 * (total + price * capacity)
        bound += error
        if min(bound, bounds[waiting]) < lower + 1:
            continue

        doubtful, least_doubt = -1, math.inf
        for family in range(len(states)):
            doubt = abs(worth[family])
            if states[family] == FREE and bound - doubt + error < lower + 1:
                states[family], trail[decided] = OPEN if worth[family] > 0 else CLOSED, family
                decided += 1
            elif states[family] == FREE:
                if doubt <= error:
                    shares[family] = 0
                if doubt < least_doubt:
                    doubtful, least_doubt = family, doubt
        is_whole = counters[_NODES] == 1 or least_doubt > error
        if doubtful >= 0:
            bound = min(bound, bounds[waiting])
            likely = OPEN if worth[doubtful] >= -error else CLOSED
            for state in (OPEN + CLOSED - likely, likely):
                stack[waiting, _INHERITED], stack[waiting, _FAMILY], stack[waiting, _STATE] = (
                    decided,
                    doubtful,
                    state,
                )
                bounds[waiting], waiting = bound, waiting + 1
    counters[_WAITING], counters[_DECIDED] = waiting, decided
    return is_whole
