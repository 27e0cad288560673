"""The best value as a function of capacity."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from kpmodels.base.errors import NotApplicableError, UsageError
from kpmodels.base.numbers import show, to_rational
from kpmodels.base.text import counted, listed
from kpmodels.problems.common import fields
from kpmodels.problems.common.items import Items
from kpmodels.problems.problem import Problem, _plain
from kpmodels.questions import steps
from kpmodels.questions.asking import Inquiry
from kpmodels.questions.report import Report, Sheet, cell, part_shown

_SCALES = (0.5, 0.75, 0.9, 1, 1.1, 1.25, 1.5)

Point = tuple[Any, Any, str]
"""A capacity, its objective and its status."""


@dataclass(frozen=True, eq=False, repr=False)
class CapacityCurve(Report):
    """The `objectives` at some `capacities`, and the status of each in `statuses`.

    If `is_step_function`, these are all the capacities at which the optimum changes, and it is constant from
    each to the next; below the first there is no solution.
    """

    capacities: tuple[Any, ...]
    objectives: tuple[Any, ...]
    statuses: tuple[str, ...]
    is_step_function: bool

    def _fields(self) -> dict[str, Any]:
        points = [
            {"capacity": _plain(capacity), "objective": objective, "status": status}
            for capacity, objective, status in zip(
                self.capacities, self.objectives, self.statuses, strict=True
            )
        ]
        return {"is_step_function": self.is_step_function, "points": points}

    def _sheet(self, most: int) -> Sheet:
        count, rows, before = len(self.capacities), [], None
        for at in np.linspace(0, count - 1, min(count, most)).round().astype(int):
            value = self.objectives[at]
            change: Any = None if value is None or before is None else value - before
            if isinstance(change, float):
                change = float(to_rational(value) - to_rational(before))
            capacity = listed(np.ravel(self.capacities[at]), show, 6)
            rows.append([capacity, cell(value), cell(change), self.statuses[at]])
            before = value
        summary = f"the best value at {counted(count, 'capacity')}"
        if self.is_step_function:
            summary = (
                f"the exact step function: {counted(count, 'step')}" if count else "there is no solution"
            )
        return Sheet(
            summary + part_shown(len(rows), count),
            ["capacity", "objective", "change", "status"],
            rows,
            ">>><",
        )


def capacity_curve(
    problem: Problem,
    capacities: Any = None,
    *,
    scales: Any = None,
    up_to: Any = None,
    time_limit: float | None = None,
    seed: int = 0,
) -> CapacityCurve:
    """The best value at other capacities, budgets or supplies: by default at seven, from half to 1.5 times its own.

    Args:
        problem: Any problem.
        capacities: Values to try, each in the shape of the problem's own.
        scales: Factors to try on the problem's own. Where all is in whole numbers, the products are rounded down.
        up_to: For a problem with one capacity: the exact step function, from 0 to this.
        time_limit: Seconds, for the whole curve.
        seed: For the solvers.

    >>> import kpmodels
    >>> curve = capacity_curve(kpmodels.Knapsack([60, 100, 120], [10, 20, 30], 50), up_to=60)
    >>> curve.capacities, curve.objectives
    ((0, 10, 20, 30, 40, 50, 60), (0, 60, 100, 160, 180, 220, 280))

    Raises:
        NotApplicableError: The problem has no step function, or that would not fit in memory.
        Interrupted: Ctrl-C was pressed; its `result` holds the points so far.
    """
    inquiry = Inquiry("capacity_curve", problem, time_limit, seed)
    ruled, run, items = inquiry.ruled, inquiry.run, inquiry.ruled.items
    if not ruled.rules.keep_objective:
        raise NotApplicableError("with a target the capacity plays no part; ask without the target")
    if sum(given is not None for given in (capacities, scales, up_to)) > 1:
        raise UsageError("give only one of capacities, scales and up_to")
    if (field := items.capacity_field) is None:
        raise NotApplicableError(f"{ruled.base.key} has no capacity to vary")
    if up_to is not None and not items.has_step_function:
        raise NotApplicableError(
            f"this {ruled.base.key} problem has no step function; give capacities or scales"
        )
    points: list[Point] = []
    with run.catching_interrupts():
        if up_to is None:
            if capacities is None:
                capacities = _scaled(items, field, _SCALES if scales is None else scales)
            _add_points(inquiry, field, fields.as_list("capacities", capacities), points)
        elif items.is_single_knapsack and ruled.rules.only_fix:
            inquiry.methods.add("dynamic programming")
            points += [
                (*step, "optimal") for step in steps.tabulate(ruled, fields.scalar("up_to", up_to), run)
            ]
        else:
            _add_steps(inquiry, fields.scalar("up_to", up_to), points)
    where, values, statuses = (tuple(point[column] for point in points) for column in range(3))
    is_exact = up_to is not None and run.reason == "finished" and set(statuses) <= {"optimal"}
    return inquiry.finish(CapacityCurve, where, values, statuses, is_exact)


def _scaled(items: Items, field: str, scales: Any) -> list[Any]:
    own = np.vectorize(to_rational, [object])(np.array(getattr(items.problem, field), object))
    is_whole = items.weight_scale == 1
    is_whole &= all(value.denominator == 1 for value in own.flat)

    def times(factor: Any) -> Any:
        product = np.vectorize(math.floor if is_whole else to_rational, [object])(own * to_rational(factor))
        return product.tolist()

    return [times(factor) for factor in fields.vector("scales", scales).shown.tolist()]


def _add_points(inquiry: Inquiry, field: str, capacities: Any, points: list[Point]) -> None:
    ruled, run = inquiry.ruled, inquiry.run
    # All are built first, so that bad input fails before any solve.
    variants = [replace(ruled.base, **{field: each}) for each in capacities]
    for done, variant in enumerate(variants):
        value, status = None, "unknown"
        if run.seconds_left and run.reason != "interrupted":
            with run.share(1 / (len(variants) - done)) as turn:
                answer = inquiry.best(replace(ruled, base=variant), run=turn)
            turn.close()
            value, status = inquiry.shown(answer.value), answer.status
            if status in ("feasible", "unknown") and turn.reason != "finished":
                run.stop(turn.reason)
        else:
            run.should_stop()
        points.append((getattr(variant, field), value, status))


def _add_steps(inquiry: Inquiry, top: Any, points: list[Point]) -> None:
    """From the top down: each solution stays best until the capacity falls below its weight."""
    ruled, base, last = inquiry.ruled, inquiry.ruled.base, None
    unit = Fraction(1, ruled.items.weight_scale)
    while top >= 0 and not inquiry.run.should_stop():
        answer = inquiry.best(replace(ruled, base=replace(base, capacity=top)))
        if answer.x is None:
            if answer.status != "infeasible":
                points.insert(0, (fields.scalar("capacity", top), None, answer.status))
            return
        load, is_same_step = ruled.items.load(answer.x), (answer.value, answer.status) == last
        points[: int(is_same_step)] = [
            (fields.scalar("capacity", load), inquiry.shown(answer.value), answer.status)
        ]
        top, last = load - unit, (answer.value, answer.status)
