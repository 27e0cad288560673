"""What forcing each item costs, and how far its profit may move."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import zip_longest
from typing import Any

import numpy as np

from kpmodels.base.arrays import frozen
from kpmodels.base.errors import NotApplicableError
from kpmodels.base.numbers import to_rational
from kpmodels.base.text import counted
from kpmodels.problems.common.items_fixing import VariableBounds
from kpmodels.problems.problem import Problem
from kpmodels.questions.asking import Answer, Inquiry
from kpmodels.questions.report import Report, Sheet, cell, part_shown
from kpmodels.rules.problem import RuledProblem, with_rules
from kpmodels.rules.rule import members

_AMOUNTS = ("cost_in", "cost_out", "may_fall", "may_rise")


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity(Report):
    """A best plan `x` with its `objective` and `status`, and a dictionary for each item in `rows`.

    A row has `item` (its index), `name`, `taken` (its copies in the plan), and:

    - `cost_in`, `cost_out`: how much worse the optimum gets if the item is forced in, or out; infinite if that
      leaves no solution.
    - `may_fall`, `may_rise`: how far its profit alone can move while the plan stays optimal. They are None where
      the objective is not made of profits: in `ssp`, `cmp` and the covering form.
    - `proved`: whether all four are exact. What was not proved is None.

    There are rows only if the plan is proved optimal, and after a stop only for the items that were reached.
    `complete` says that every item asked for has its row, and that all are proved.
    """

    status: str
    objective: Any
    x: Any
    rows: tuple[dict[str, Any], ...]
    complete: bool

    def _fields(self) -> dict[str, Any]:
        # JSON has no infinity.
        rows = [
            {name: "inf" if value == math.inf else value for name, value in row.items()} for row in self.rows
        ]
        x = None if self.x is None else self.x.tolist()
        return {
            "status": self.status,
            "objective": self.objective,
            "x": x,
            "complete": self.complete,
            "items": rows,
        }

    def _sheet(self, most: int) -> Sheet:
        if self.status == "infeasible":
            return Sheet(f"there is no solution: {self.problem.why_infeasible()}")
        if self.status != "optimal":
            return Sheet(f"no plan is proved best: the status is {self.status}")
        amounts = _AMOUNTS if _has_profits(with_rules(self.problem)) else _AMOUNTS[:2]

        def text(row: dict[str, Any], name: str) -> str:
            if row[name] == math.inf:
                return "impossible" if name.startswith("cost") else "any"
            return cell(row[name]) or "?"

        rows = [
            [row["name"], str(row["taken"]), *(text(row, name) for name in amounts)]
            for row in self.rows[:most]
        ]
        noun = "cost" if self.problem.sense == "min" else "profit"
        header = [
            "item",
            "taken",
            "cost of forcing in",
            "cost of forcing out",
            f"{noun} may fall",
            "may rise",
        ]
        count = len(self.rows)
        summary = f"optimum {cell(self.objective)}; {counted(count, 'item')}{part_shown(len(rows), count)}"
        summary += "" if self.complete else "; the table is incomplete"
        return Sheet(summary, header[: len(amounts) + 2], rows, "<>" + ">" * len(amounts))


def sensitivity(
    problem: Problem, items: Any = None, *, time_limit: float | None = None, seed: int = 0
) -> Sensitivity:
    """For these items or all, the cost of forcing each in or out, and the range of its profit.

    >>> import kpmodels
    >>> row = sensitivity(kpmodels.Knapsack([60, 100, 120], [10, 20, 30], 50)).rows[0]
    >>> row["taken"], row["cost_in"], row["may_rise"]
    (0, 40, 40)

    Raises:
        Interrupted: Ctrl-C was pressed; its `result` holds the rows so far.
    """
    inquiry = Inquiry("sensitivity", problem, time_limit, seed)
    ruled, view, run = inquiry.ruled, inquiry.ruled.items, inquiry.run
    if view.packs_bins:
        raise NotApplicableError(
            f"in {ruled.base.key} every item is packed and none has a profit, so there is nothing to vary"
        )
    chosen: Any = range(view.item_count)
    if items is not None:
        chosen = [view.find("items", each) for each in members("items", items)]
    rows, best = [], Answer("unknown")
    with run.catching_interrupts():
        best = inquiry.best()
        if best.status == "optimal":
            root, taken = ruled.rules.bounds(), view.taken(best.x)
            for item in chosen:
                if run.should_stop():
                    break
                amounts = _amounts(inquiry, root, best, item, taken[item] > 0)
                row = {"item": view.reference(item), "name": view.label(item), "taken": int(taken[item])}
                for name, value in zip_longest(_AMOUNTS, amounts):
                    row[name] = value if value == math.inf else inquiry.shown(value)
                rows.append(row | {"proved": None not in amounts})
    x = None if best.x is None else frozen(best.x)
    complete = best.status == "optimal" and sum(row["proved"] for row in rows) == len(chosen)
    return inquiry.finish(Sensitivity, best.status, inquiry.shown(best.value), x, tuple(rows), complete)


def _has_profits(ruled: RuledProblem) -> bool:
    return ruled.rules.keep_objective and ruled.items.has_profits


def _amounts(inquiry: Inquiry, root: VariableBounds, best: Answer, item: int, is_taken: bool) -> list[Any]:
    ruled, bounds = inquiry.ruled, root.copy()
    (ruled.items.force_out if is_taken else ruled.items.force_in)(bounds, np.array([item]))
    other = inquiry.best(bounds=bounds)
    cost = None if not other.is_proved else math.inf if other.x is None else abs(best.value - other.value)
    costs = [0, cost] if is_taken else [cost, 0]
    if not _has_profits(ruled):
        return costs
    if ruled.items.has_copies:
        return costs + [_range_of_copies(inquiry, root, best, item, step) for step in (-1, 1)]
    # Every plan that decides otherwise gains the whole change on this one, so the best of them overtakes first.
    return costs + ([cost, math.inf] if is_taken == (ruled.sense == "max") else [math.inf, cost])


def _range_of_copies(inquiry: Inquiry, root: VariableBounds, best: Answer, item: int, step: int) -> Any:
    """The least cost of each copy more (`step` 1) or fewer (-1), by Dinkelbach's iteration on that ratio."""
    ruled, bounds, copies = inquiry.ruled, root.copy(), int(best.x[item])
    (bounds.lower if step > 0 else bounds.upper)[item] = copies + step
    if bounds.lower[item] > bounds.upper[item]:
        return math.inf
    least: Any = math.inf
    moved, profits = ruled, ruled.base.profits.tolist()
    while (other := inquiry.best(moved, bounds)).status == "optimal":
        ratio = Fraction(abs(best.value - ruled.exact_value(other.x)), abs(int(other.x[item]) - copies))
        if ratio >= least:
            return least
        least, profits[item] = ratio, to_rational(ruled.base.profits[item]) + step * ratio
        moved = replace(ruled, base=replace(ruled.base, profits=profits))
    return math.inf if other.status == "infeasible" else None
