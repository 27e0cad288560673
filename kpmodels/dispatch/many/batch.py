"""Problems with one capacity and the same number of items, as tables of integers with a row for each."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from kpmodels.base.arrays import Array, Flags, Floats, Ints
from kpmodels.base.errors import SolverError
from kpmodels.base.exact import decimal_places
from kpmodels.base.numbers import floor_units
from kpmodels.base.outcome import ROUNDING_TOLERANCE, Outcome
from kpmodels.base.run import Run
from kpmodels.problems.catalogue import problem_class
from kpmodels.problems.common.tables import layout_of
from kpmodels.search.workers import side_by_side

FIELDS = {
    "kp": ("profits", "weights", "capacity"),
    "ssp": ("weights", "capacity"),
    "bkp": ("profits", "weights", "bounds", "capacity"),
    "ukp": ("profits", "weights", "capacity"),
}

_LARGEST_TOTAL = 2.0**62
_GRID_BITS = 44
_EASY_BYTES = 1 << 20  # a problem whose states need more is left to its own `auto`
_CELLS_PER_TASK = 1 << 16


@dataclass(frozen=True)
class Scaled:
    """Numbers that lie from `low` to `high` times their row's `unit / scale`."""

    low: Ints
    high: Ints
    units: Floats  # powers of two
    scales: Ints

    @classmethod
    def exact(cls, counts: Ints, scales: Any) -> "Scaled":
        return cls(counts, counts, np.ones(len(counts)), np.broadcast_to(scales, len(counts)))

    @classmethod
    def of(cls, table: Array) -> "Scaled":
        """Integers and short decimals are exact. Other floats are enclosed on a fine grid."""
        if table.dtype.kind != "f":
            return cls.exact(table, 1)
        if decimal_places(table[:1].ravel()).min(initial=0) >= 0:
            places = decimal_places(table.ravel())
            scale = 10 ** int(places.max(initial=0))
            if places.min(initial=0) >= 0 and max(np.abs(table).max(initial=0), 1) * scale <= 1e15:
                return cls.exact(np.rint(table * scale).astype(np.int64), scale)
        exponents = np.frexp(np.abs(table).max(axis=1, initial=0))[1] - _GRID_BITS
        units = np.ldexp(1.0, np.maximum(exponents, -1000))
        steps = np.rint(table / units[:, None]).astype(np.int64)
        low, high = np.where(table < 0, steps - 1, np.maximum(steps - 1, 0)), steps + (table != 0)
        return cls(low, np.where(table < 0, np.minimum(high, 0), high), units, np.ones(len(table), np.int64))

    def columns(self, which: Any) -> "Scaled":
        low = np.ascontiguousarray(self.low[:, which])
        high = low if self.high is self.low else np.ascontiguousarray(self.high[:, which])
        return Scaled(low, high, self.units, self.scales)


class Batch:
    """`sizes` holds each row's weights and then its capacity. Without `copies`, any number may be taken."""

    def __init__(self, profits: Scaled, sizes: Scaled, copies: Any, is_usable: Flags | bool = True) -> None:
        self._profits, self._weights, self._capacities = profits, sizes.columns(slice(-1)), sizes.columns(-1)
        weights, room = self._weights.low, self._capacities.high[:, None]
        if np.ndim(copies) == 0 and copies == 1:
            fitting = weights <= room  # dividing would take as long as solving
        else:
            fitting = np.where(weights > 0, room // np.maximum(weights, 1), 2**62)
            fitting = fitting if copies is None else np.minimum(fitting, copies)
        self._copies = np.where(profits.high > 0, fitting, 0).astype(np.int64)
        totals = np.einsum(
            "ij,ij->i", self._copies, np.maximum(profits.high, self._weights.high), dtype=float
        )
        self.is_solved = is_usable & (totals < _LARGEST_TOTAL)
        self._copies[~self.is_solved] = 0
        self.x: Ints = np.zeros(weights.shape, np.int64)
        self._bounds = np.zeros(len(weights), np.int64)

    @classmethod
    def of_tables(cls, key: str, tables: dict[str, Array]) -> "Batch":
        sizes = Scaled.of(np.column_stack([tables["weights"], tables["capacity"]]))
        profits = Scaled.of(tables["profits"]) if "profits" in tables else sizes.columns(slice(-1))
        return cls(
            profits, sizes, None if layout_of(problem_class(key)).is_unbounded else tables.get("bounds", 1)
        )

    @classmethod
    def of_problems(cls, problems: Sequence[Any]) -> "Batch":
        """They are of one kind and size, and their numbers are small."""
        fields, is_unbounded = FIELDS[problems[0].key], layout_of(problems[0]).is_unbounded
        weights = [problem.exact("weights") for problem in problems]
        profits = [problem.exact(fields[0]) for problem in problems]
        capacities = [
            floor_units(one.capacity, own.scale) for one, own in zip(problems, weights, strict=True)
        ]
        is_usable = np.array([capacity < _LARGEST_TOTAL for capacity in capacities])
        rooms = np.where(is_usable, np.array(capacities, object), 0).astype(np.int64)
        copies = np.array([problem.bounds for problem in problems]) if "bounds" in fields else 1
        return cls(
            Scaled.exact(np.array([own.units for own in profits]), [own.scale for own in profits]),
            Scaled.exact(np.column_stack([np.array([own.units for own in weights]), rooms]), 1),
            None if is_unbounded else copies,
            is_usable,
        )

    def solve(self, threads: int) -> None:
        """Afterwards, `is_solved` tells which rows have a checked solution that meets its bound."""
        from kpmodels.dispatch.many.loop import solve_rows

        count, size = self.x.shape
        most_pieces = size * int(self._copies.max(initial=0)).bit_length()
        step = max(_CELLS_PER_TASK // max(size, 1), 1)

        def solve_from(first: int, run: Run) -> None:
            end = min(first + step, count)
            while first < end and not run.should_stop():
                rows = slice(first, end)
                with run.trying_within(_EASY_BYTES):
                    first += solve_rows(
                        self._profits.high[rows], self._weights.low[rows], self._copies[rows],
                        self._capacities.high[rows], most_pieces, self.x[rows], self._bounds[rows], run.signals,
                    )  # fmt: skip
                self.is_solved[first : min(first + 1, end)] = False
                first += 1

        run = Run(threads=threads)
        side_by_side(solve_from, range(0, count, step), run)
        run.raise_if_interrupted()
        self._check()

    def _check(self) -> None:
        def totals(table: Ints) -> Ints:
            return np.asarray(np.einsum("ij,ij->i", table, self.x))

        is_right = ((self.x >= 0) & (self.x <= self._copies)).all(axis=1)
        is_right &= totals(self._weights.low) <= self._capacities.high
        is_right &= totals(self._profits.high) == self._bounds
        if not is_right[self.is_solved].all():
            raise SolverError("a bug in kpmodels: a solution in the batch fails its check")
        # On a grid, the solution may not truly fit, or fall short of its bound.
        self.is_solved &= totals(self._weights.high) <= self._capacities.low
        self.is_solved &= self._bounds - totals(self._profits.low) <= ROUNDING_TOLERANCE / 2 * self._bounds

    def objectives(self, profits: Array | None = None) -> Array:
        """Integers where all profits are. On a grid, they are summed from the original `profits`."""
        if profits is not None and self._profits.low is not self._profits.high:
            return np.asarray(np.einsum("ij,ij->i", profits, self.x))
        return self._bounds if (self._profits.scales == 1).all() else self._bounds / self._profits.scales

    def outcome(self, row: int) -> Outcome:
        profits = self._profits
        bound = int(self._bounds[row]) * Fraction(profits.units[row]) / int(profits.scales[row])
        return Outcome(self.x[row].copy(), bound, rounded=profits.low is not profits.high)
