"""The change-making problem."""

import math
from dataclasses import dataclass
from typing import Any

from kpmodels.base.arrays import INT64_MAX, Ints
from kpmodels.base.errors import InfeasibleSolutionError
from kpmodels.base.numbers import Rational, floor_units, show, to_rational
from kpmodels.base.text import counted
from kpmodels.problems.common.single import SingleKnapsack
from kpmodels.problems.problem import Numbers


@dataclass(frozen=True, eq=False, repr=False)
class ChangeMaking(SingleKnapsack):
    """Pay the capacity exactly, with the fewest coins. `x` is the count of each coin, within `bounds` if given.

    >>> ChangeMaking(weights=[11, 8, 5], capacity=29).evaluate([1, 1, 2])
    4
    """

    key = "cmp"
    title = "change-making"
    sense = "min"
    has_whole_objective = True
    _objective_field = "weights"
    _is_binary = False

    weights: Numbers
    capacity: Any
    bounds: Numbers = None

    def _validate(self) -> None:
        super()._validate()
        if self.bounds is not None:
            self._keep_counts("bounds", like="weights")

    def _most_copies(self) -> Any:
        return INT64_MAX if self.bounds is None else self.bounds

    def exact_value(self, x: Any) -> Rational:
        counts = self._counts(x)
        paid = self._total("weights", counts)
        if paid != to_rational(self.capacity):
            raise InfeasibleSolutionError(
                f"capacity is broken: the coins make {show(paid)}, not {show(self.capacity)}"
            )
        return sum(counts[counts != 0].tolist())

    def _evident_obstacle(self) -> str:
        weights, amount, due = self.exact("weights"), to_rational(self.capacity), show(self.capacity)
        is_usable = (weights.units > 0) & (weights.units <= floor_units(amount, weights.scale))
        if self.bounds is not None:
            is_usable &= self.bounds > 0
        coins = weights.units[is_usable].tolist()
        if not amount:
            return ""
        if not coins:
            return f"there is no coin that is worth something, and no more than {due}"
        if self.bounds is not None:
            purse = weights.value(sum(map(int.__mul__, coins, self.bounds[is_usable].tolist())))
            if purse < amount:
                return f"all the coins that fit make only {show(purse)}, less than {due}"
        if amount % (divisor := weights.value(math.gcd(*coins))):
            return f"every coin that fits is a multiple of {show(divisor)}, but {due} is not"
        return ""

    def why_infeasible(self) -> str:
        return self._evident_obstacle() or f"no combination of the coins makes exactly {show(self.capacity)}"

    def _summary(self, counts: Ints) -> str:
        return f"{show(self.capacity)} paid with {counted(sum(counts.tolist()), 'coin')}"
