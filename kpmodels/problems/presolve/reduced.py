"""What the presolve wrapper asks of a problem's presolve, and of the reduced problem."""

from collections.abc import Collection
from typing import Any, Protocol, TypeAlias

import numpy as np

from kpmodels.base.arrays import Array, Flags, Ints
from kpmodels.base.numbers import Rational
from kpmodels.problems.presolve.units import Unit
from kpmodels.trace.wording import Vocabulary, plain_vocabulary

FixedItems: TypeAlias = tuple[Collection[int], Collection[int]]
"""The items that presolve has taken, and those that it has left out."""


class Reduced(Protocol):
    """A problem in integers, in the form that its algorithms assume. It has no `weights` if presolve has solved it."""

    weights: Array
    fixed_profit: Rational  # what the variables that presolve has fixed add to the objective
    is_infeasible: bool = False
    is_unbounded: bool = False

    def nothing(self) -> Any:
        """The solution that takes nothing, or None if that is infeasible."""

    def trivial_bound(self) -> int | None:
        """A bound that holds before the algorithm has found one."""
        return None

    def restore(self, solution: Any, /) -> Ints:
        """Postsolve: the original's solution."""

    def restore_bound(self, bound: Rational) -> Rational:
        """A bound on the original, still in this problem's unit."""
        return self.fixed_profit + bound

    def is_plainly_good(self, problem: Any, x: Ints) -> bool:
        """A quick sign that a restored solution from a grid fits `problem`, and makes no loss."""
        return False

    def image(self, x: Ints, /) -> Any:
        """The reverse of `restore`, or None if no algorithm takes a start."""
        return None

    def fixed_items(self) -> FixedItems:
        """Those that a trace names."""
        return (), ()

    def vocabulary(self, problem: Any, /) -> Vocabulary:
        """The words in which a trace speaks of `problem`."""
        return plain_vocabulary(problem)

    def trace_view(self, problem: Any, /) -> dict[str, Any]:
        """How the items and choices of a trace become those of `problem`, as arguments of `View.then`."""
        return {}


class Presolver(Protocol):
    """A module `problems/KEY/presolve.py`, or one beside this that several problems share."""

    def units_of(self, problem: Any, /) -> tuple[Unit, Unit]:
        """The units of profit and of weight, in which all totals fit in 63 bits."""

    def presolve(self, problem: Any, profit_unit: Unit, weight_unit: Unit, cautious: bool, /) -> Reduced:
        """On a grid, profits are rounded up and weights down, which relaxes; if `cautious`, weights go up."""


def split_fixed(kept: Ints, is_taken: Flags) -> FixedItems:
    """The items that are not `kept`, by whether they are taken."""
    is_left_out = ~is_taken
    is_left_out[kept] = False
    return np.flatnonzero(is_taken), np.flatnonzero(is_left_out)
