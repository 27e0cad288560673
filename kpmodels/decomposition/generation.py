"""Column generation. Seen from the multipliers, it is Kelley's cutting-plane method on the Lagrangian function.

Two things steady it: the master's duals stay in a box around the best point so far (Marsten, Hogan and
Blankenship 1975), and the parts are priced between that point and those duals (Wentges 1997).
"""

import math
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from kpmodels.base.arrays import Floats
from kpmodels.decomposition.dual import Dual, MasterColumn, Point
from kpmodels.decomposition.first_order import volume
from kpmodels.decomposition.master import Master, MasterSolution
from kpmodels.decomposition.steps import trace_master

_SMOOTHING = 0.6
_TOLERANCE = 1e-9


@dataclass
class Generated:
    """The bound is `dual.best.value`. `combination` is the last feasible solution of the master."""

    combination: MasterSolution | None = None
    is_optimal: bool = False
    is_unbounded: bool = False
    patterns: list[MasterColumn] = field(default_factory=list)
    # Evaluations so far, and the master's value.
    history: list[tuple[int, float]] = field(default_factory=list)

    def x(self, dual: Dual) -> Floats | None:
        """The convex combination in compact columns."""
        if self.combination is None:
            return None
        x = dual.taken.copy()
        x[: len(self.combination.direct)] = self.combination.direct
        for pattern, weight in self.combination.patterns:
            x[dual.decomposition.groups[pattern.group].span] += weight * pattern.x
        return x


def generate_from_scratch(
    dual: Dual,
    prices: Floats | None = None,
    iterations: float = math.inf,
    is_enough: Callable[[float, float], bool] | None = None,
) -> Generated:
    """First the volume algorithm, for a centre and the patterns near it, where pricing is cheap."""
    prices = dual.lp_prices() if prices is None else prices
    groups = dual.decomposition.groups
    recent: deque[Point] = deque(maxlen=len(prices) // max(len(groups), 1) * 4 + 20)
    if (
        groups
        and len(prices) > 20
        and all("knapsack" in group.pricer.kind for group in groups)
        and dual.best.value > -math.inf
    ):
        with dual.run.trace.muted():
            volume(dual, prices, int(min(1500, 6 * len(prices), iterations)), on_point=recent.append)
        prices = dual.best.prices
        dual.run.trace.note("the volume algorithm gives the first multipliers, and the columns near them")
    patterns = [pattern for point in recent for pattern in point.patterns]
    return generate(
        dual, prices, patterns, iterations - len(dual.history), is_enough, 0.001 if recent else 0.1
    )


def generate(
    dual: Dual,
    prices: Floats,
    patterns: Iterable[MasterColumn],
    iterations: float = math.inf,
    is_enough: Callable[[float, float], bool] | None = None,
    box_share: float = 0.02,
) -> Generated:
    """Close the gap between the best bound and the master's value, or stop once `is_enough` for those two."""
    found = Generated()
    if dual.best.value == -math.inf:
        return found
    master, size = Master(dual), len(prices)
    first = dual.evaluate(prices)
    master.add(first.patterns)
    with dual.run.trace.muted():  # they are not new
        master.add(patterns)
    if any(pattern.is_ray for pattern in first.patterns):  # each convexity row needs a solution too
        master.add(dual.any_patterns())
    radius = first_radius = box_share * _price_scale(dual)

    while dual.best.value > -math.inf and iterations > 0 and not dual.run.should_stop():
        iterations -= 1
        centre = dual.best
        master.set_box(centre.prices, radius)
        combination = master.solve()
        if combination is not None and combination.is_feasible:
            found.combination = combination
            found.history.append((len(dual.history), combination.value))
        trace_master(dual, combination.value if combination is not None and combination.is_feasible else None)
        if _gap(dual, found) <= (_TOLERANCE if is_enough is None else 1e-14):
            break
        if is_enough is not None and is_enough(
            centre.value, -math.inf if found.combination is None else found.combination.value
        ):
            break
        if combination is not None:
            duals = combination.duals[:size]
            trials = (_SMOOTHING * centre.prices + (1 - _SMOOTHING) * duals, duals)[
                centre.value == math.inf or not size :
            ]
            if any(master.add(dual.evaluate(trial).patterns, combination.duals) for trial in trials):
                continue
            if combination.is_feasible and (np.abs(duals - centre.prices) < 0.999 * radius).all():
                break
            if not combination.is_feasible and dual.refutes(duals - centre.prices):
                break
        # The box holds nothing better, so widen it.
        if not size or (radius > 1e13 * first_radius).any():
            found.is_unbounded = (
                combination is None and dual.best.value == math.inf and not dual.run.should_stop()
            )
            break
        radius = 2 * radius
    found.is_optimal = _gap(dual, found) <= 1e-6
    found.patterns = master.promising()
    return found


def _gap(dual: Dual, found: Generated) -> float:
    if found.combination is None:
        return math.inf
    return (dual.best.value - found.combination.value) / max(
        abs(found.combination.value), 0.1 * np.abs(dual.decomposition.objective).max(initial=0), 1e-300
    )


def _price_scale(dual: Dual) -> Floats:
    """A plausible size for each multiplier, from what a unit of its row is worth on average."""
    decomposition = dual.decomposition
    sizes = np.ones(len(dual.row_lower))
    sizes[: dual.master_count] = abs(decomposition.matrix).sum(axis=1) / np.maximum(
        np.diff(decomposition.matrix.indptr), 1
    )
    sizes[sizes == 0] = 1
    worth = np.abs(dual.best.prices * sizes).mean() if len(sizes) else 0.0
    return (
        max(worth, 0.1 * np.abs(decomposition.objective).sum() / max(len(decomposition.objective), 1), 1e-6)
        / sizes
    )
