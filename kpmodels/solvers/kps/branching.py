"""The depth-first search on the setups, compiled. It pauses wherever the LP's setups are whole."""

import math
from typing import NamedTuple

import numpy as np

from kpmodels.base.arrays import Array, Flags, Floats, Ints
from kpmodels.jit.compiling import BYTES, FLOAT, FLOAT_TABLE, FLOATS, INT, INTS, kernel
from kpmodels.problems.kps.presolve import ReducedSetups
from kpmodels.search.records import Record, tuple_type
from kpmodels.solvers.kps.relaxation import CLOSED, FREE, OPEN, family_prefixes, least_bound

_FAMILIES_PER_CALL = 20_000  # a few milliseconds


class _Node(Record):
    """A waiting node. Decisions lie on a trail, to be undone."""

    inherited: int  # decisions
    family: int  # that of its own decision, or -1
    state: int
    bound: float


class _Progress(Record):
    waiting: int
    decided: int
    nodes: int
    root_price: float


class _Families(NamedTuple):
    prefixes: Floats
    starts: Ints
    states: Array
    worth: Floats
    shares: Floats


class SetupTree:
    def __init__(self, problem: ReducedSetups) -> None:
        count = len(problem.setup_costs)
        self._families = _Families(
            *family_prefixes(problem), np.full(count, FREE, np.int8), *np.zeros((2, count))
        )
        self._capacity = float(problem.capacity)
        self._total = float(problem.profits.sum()) + float(problem.setup_costs.sum())
        self._trail, self._stack, self._progress = (
            np.zeros(count, np.int64),
            _Node.zeros(count + 2),
            _Progress.new(),
        )
        self._bounds = self._stack["bound"]
        self._bounds[0], self._stack["family"][0], self._progress.waiting = (
            self._total * (1 + 1e-15) + 1,
            -1,
            1,
        )

    @property
    def nodes(self) -> int:
        return int(self._progress.nodes)

    @property
    def is_finished(self) -> bool:
        return not self._progress.waiting

    @property
    def bound(self) -> float:
        """On what is yet to be searched."""
        return float(self._bounds[: self._progress.waiting].max(initial=0))

    @property
    def root_price(self) -> float:
        """Of a unit of weight, once the first node is solved."""
        return float(self._progress.root_price)

    def advance(self, lower: int) -> Flags | None:
        """Search a little further for values above `lower`. Returns the setups to try, if it meets any."""
        most_nodes = _FAMILIES_PER_CALL // (len(self._trail) + 1) + 1
        has_setups = _advance(
            self._families,
            self._capacity,
            self._total,
            self._trail,
            self._stack,
            self._progress,
            lower,
            most_nodes,
        )
        return self._families.shares > 0 if has_setups else None


_FAMILIES = tuple_type(_Families, FLOAT_TABLE, INTS, BYTES, FLOATS, FLOATS)


@kernel(_FAMILIES, FLOAT, FLOAT, INTS, _Node.ARRAY, _Progress.TYPE, INT, INT)
def _advance(
    families: _Families, capacity: float, total: float, trail: Ints, stack: Array, progress: _Progress, lower: int,
    most_nodes: int,
) -> bool:  # fmt: skip
    """At each node, fix the families whose worth exceeds the gap, then branch on the most doubtful."""
    prefixes, starts, states, worth, shares = families
    waiting, decided, is_whole = progress.waiting, progress.decided, False
    for _ in range(most_nodes):
        if is_whole or not waiting:
            break
        waiting -= 1
        while decided > stack[waiting].inherited:
            decided -= 1
            states[trail[decided]] = FREE
        if stack[waiting].family >= 0:
            trail[decided] = stack[waiting].family
            states[trail[decided]] = stack[waiting].state
            decided += 1
        progress.nodes += 1
        bound, price = least_bound(prefixes, starts, states, capacity, total + 1, worth, shares)
        if progress.nodes == 1:
            progress.root_price = price
        error = (len(states) + 8) * 4e-16 * (total + price * capacity)
        bound += error
        if min(bound, stack[waiting].bound) < lower + 1:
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
        is_whole = progress.nodes == 1 or least_doubt > error
        if doubtful >= 0:
            bound = min(bound, stack[waiting].bound)
            likely = OPEN if worth[doubtful] >= -error else CLOSED
            for state in (OPEN + CLOSED - likely, likely):
                child, waiting = stack[waiting], waiting + 1
                child.inherited, child.family, child.state, child.bound = decided, doubtful, state, bound
    progress.waiting, progress.decided = waiting, decided
    return is_whole
