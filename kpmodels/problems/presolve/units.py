"""A problem's numbers as 64-bit integers: exactly where they fit, and else on a fine grid."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any

import numpy as np

from kpmodels.base.arrays import INT64_MAX, Array, Ints
from kpmodels.base.errors import NotApplicableError
from kpmodels.base.exact import Exact
from kpmodels.base.numbers import Number, Rational, from_units, to_rational

_GRID_TOTAL = 2**58  # leaves room for the prices that solvers add


class Unit:
    """What 1 stands for in a reduced problem: `sign * step / scale`.

    Fields that are added together, such as profits and setup costs, share one unit, in which their total fits in 63
    bits. The step is 1 if that will do, or else their common divisor, or else that of a grid.

    Args:
        name: The fields, for a message.
        sign: -1 turns costs into profits.
        used: The numbers of the one field that count, if presolve drops the others.
        total: The most that those can add up to, if it is not their sum.

    Raises:
        NotApplicableError: Integers would have to be rounded. They are solved exactly or not at all.
    """

    def __init__(
        self,
        name: str,
        fields: Sequence[Exact],
        sign: int = 1,
        used: Array | None = None,
        total: int | None = None,
    ) -> None:
        self.sign, self.step, self.is_rounded = sign, 1, False
        self.scale = fields[0].scale if len(fields) == 1 else math.lcm(*(exact.scale for exact in fields))
        if (len(fields) == 1 and fields[0].is_small) if total is None else total <= INT64_MAX:
            return
        sizes = [abs(self._at_scale(exact)) for exact in fields] if used is None else [used]
        is_int64 = total is None and all(size.dtype != object for size in sizes)
        if is_int64 and sum(int(size.sum()) for size in sizes) <= INT64_MAX:
            return
        numbers = list(chain.from_iterable(size.ravel().tolist() for size in sizes))
        total, self.step = total or sum(numbers), math.gcd(*numbers) or 1
        if total <= INT64_MAX * self.step:
            return
        if all(exact.is_whole for exact in fields):
            raise NotApplicableError(
                f"the {name} add up to {total:.3e}, which exceeds 63 bits, so they cannot be solved exactly. Use "
                "larger units, or the method 'highs' to look for a solution without a proof"
            )
        self.step = total // _GRID_TOTAL + 1
        self.is_rounded = any(number % self.step for number in numbers)

    @cached_property
    def value(self) -> Rational:
        return from_units(self.sign * self.step, self.scale)

    def of(self, exact: Exact, *, up: bool) -> Ints:
        """A field in this unit, rounded up or down."""
        numbers = self._at_scale(exact)
        return self.steps(numbers if self.sign > 0 else -numbers, up=up)

    def steps(self, numbers: Array, *, up: bool) -> Ints:
        """The same for multiples of 1 / `scale`."""
        if self.step > 1:
            numbers = numbers.astype(object, copy=False)
            numbers = (numbers + (self.step - 1) if up else numbers) // self.step
        return numbers.astype(np.int64, copy=False)

    def within(self, limit: Number, most: Any) -> int:
        """The whole units in a capacity, but no more than can ever be used."""
        return min(to_rational(limit) * self.scale // (self.sign * self.step), int(most))

    def limits(self, capacities: Exact, totals: Ints) -> Ints:
        """`within` for each capacity and its total weight."""
        return self._each_within(capacities, capacities.units, totals)

    def running_limits(self, arrivals: Exact, weights: Ints) -> Ints:
        """`within` for what has arrived so far. The last axes are the periods and the items."""
        return self._each_within(
            arrivals, np.cumsum(arrivals.units, axis=-1), weights.sum(axis=-1, keepdims=True)
        )

    def _each_within(self, exact: Exact, units: Array, totals: Ints) -> Ints:
        if exact.is_small and exact.scale == self.scale and self.sign == self.step == 1:
            return np.asarray(np.minimum(units, totals))
        pairs = zip(units.ravel(), np.broadcast_to(totals, units.shape).ravel(), strict=True)
        limits = [self.within(exact.value(unit), total) for unit, total in pairs]
        return np.array(limits, np.int64).reshape(units.shape)

    def _at_scale(self, exact: Exact) -> Array:
        return (
            exact.units
            if exact.scale == self.scale
            else exact.units.astype(object) * (self.scale // exact.scale)
        )


@lru_cache(maxsize=32)
def plain_unit(scale: int) -> Unit:
    """1 / `scale`, for numbers that are known to fit. It is kept, since a small solve takes microseconds."""
    unit = Unit("", [])
    unit.scale = scale
    return unit


def units_of(problem: Any) -> tuple[Unit, Unit]:
    """The units of a problem whose profits and weights are a field each."""
    return Unit("profits", [problem.exact("profits")]), Unit("weights", [problem.exact("weights")])
