"""The words in which a trace speaks of one problem's items and decisions."""

import math
from collections.abc import Sequence
from typing import Any

from kpmodels.base.text import counted, listed, printable
from kpmodels.trace.steps import Kind, Reason, Step
from kpmodels.trace.view import View

_CONTAINERS = {"multiple-kp": "knapsack", "gap": "agent", "bpp": "bin", "mpr": "period", "mpmkp": "period"}
_ITEMS = {"cmp": "coin", "mpmkp": "request", "mckp": "group", "mmkp": "group"}
_OBJECTIVES = {"ssp": "sum", "cmp": "coins", "bpp": "bins", "model": "objective"}
_COUNTED = "bkp", "ukp", "cmp"
_REASONS = {
    "bound": "its bound{bound} cannot beat {best}",
    "infeasible": "it holds no solution",
    "dominated": "another node is at least as good",
    "solved": "it is solved without branching",
    "optimal": "the best solution meets the bound of the whole search",
}
_LONGEST_STAGE, _MOST_CELLS, _CELLS_IN_WORDS = 10_001, 500_000, 16


def number_text(value: float | None) -> str:
    if value is None:
        return "-"
    return str(value) if isinstance(value, int) else f"{value:.10g}"


def cut_off_text(reason: Reason, bound: float | None, best: float | None) -> str:
    return _REASONS[reason].format(
        bound="" if bound is None else f" {number_text(bound)}",
        best="the best value known" if best is None else number_text(best),
    )


class Wording:
    """A decision is `x[item]`, a relation (=, !=, <= or >=) and a choice."""

    def __init__(self, problem: Any) -> None:
        problem = problem.base if problem.key == "rules" else problem
        self._problem, self._key = problem, problem.key
        self._noun = _ITEMS.get(self._key, "item")
        self.objective = _OBJECTIVES.get(self._key, "profit" if problem.sense == "max" else "cost")
        field = "group_names" if self._noun == "group" else "flat_names" if self._key == "kps" else "names"
        self._names = None if self._key == "model" else getattr(problem, field)
        self._cells_left = _MOST_CELLS

    def step(
        self, view: View, kind: Kind, text: str, *, item: Any = None, relation: str = "=", choice: Any = None,
        objective: Any = None, weight: Any = None, bound: Any = None, items: Any = None, stage: Any = None,
        label: str | None = None, values: Any = None, **blanks: Any,
    ) -> Step:  # fmt: skip
        """A step from facts in the view's terms. `stage` is a pair: the weights and values of a row, or of states.

        The text's blanks are named as the facts, or `decision`, or `totals` for the objective and the weight.
        """
        if item is not None:
            item, choice = (None if part is None else int(part) for part in view.decode(item, choice))
            blanks["item"] = self.item(item)
            if choice is not None:
                blanks["decision"] = self.decision(item, relation, choice)
            label = label or (self.name(item) if choice is None else self.label(item, relation, choice))
        if items is not None:
            items = tuple(int(view.decode(member, None)[0]) for member in items)
            blanks["items"] = self.items(items)
        if values is not None:
            blanks["values"] = listed(values, lambda value: f"{value:.6g}", _CELLS_IN_WORDS)
            values = tuple(map(View().value, values)) if self._has_room_for(len(values)) else None
        size = weights = None
        if stage is not None:
            size = len(stage[0])
            weights, values, blanks["stage"] = self._stage(view, kind, *stage)
        numbers = {
            "objective": view.value(objective),
            "weight": view.weight(weight),
            "bound": view.value(bound),
        }
        blanks |= {name: number_text(number) for name, number in numbers.items() if number is not None}
        totals = ((self.objective, "objective"), ("weight", "weight"))
        named = ", ".join(f"{noun} {blanks[name]}" for noun, name in totals if name in blanks)
        text = text.format(totals=named and f"; {named}", **blanks)
        numbers = {
            name: None if number in (math.inf, -math.inf) else number for name, number in numbers.items()
        }
        return Step(
            kind, text, label, item, choice, relation if kind == "node" and choice is not None else None,
            **numbers, items=items, size=size, weights=weights, values=values,
        )  # fmt: skip

    def _has_room_for(self, cells: int) -> bool:
        has_room = cells <= min(_LONGEST_STAGE, self._cells_left)
        self._cells_left -= cells * has_room
        return has_room

    def _stage(self, view: View, kind: Kind, weights: Any, values: Any) -> tuple[Any, Any, str]:
        size = counted(len(weights), "cell" if kind == "row" else "state")
        if not len(weights):
            return (), (), "no state is left"
        if values is None or not self._has_room_for(len(weights)):
            return None, None, f"{size}, too many to keep"
        weights, values = tuple(map(view.weight, weights)), tuple(map(view.value, values))
        pairs = list(zip(weights, values, strict=True))
        if kind != "row" and self._key == "ssp":
            text = f"{size}: {listed(weights, number_text, 2 * _CELLS_IN_WORDS)}"
        elif kind != "row":
            text = f"{size} (weight, {self.objective}): {_pairs_text('({}, {})', pairs)}"
        elif len(values) <= _CELLS_IN_WORDS:
            text = " ".join(map(number_text, values))
        else:
            changes = [pair for place, pair in enumerate(pairs) if not place or pair[1] != values[place - 1]]
            text = _pairs_text("{1} from {0}", changes)
        return weights, values, text

    def name(self, item: int) -> str:
        if self._key == "model":
            return printable(self._problem.variable_label(item))
        return str(item) if self._names is None else printable(self._names[item])

    def items(self, items: Sequence[int]) -> str:
        noun = (
            ""
            if self._names is not None or self._key == "model" or not items
            else self._noun + "s" * (len(items) > 1) + " "
        )
        return noun + listed(items, self.name)

    def item(self, item: int) -> str:
        return self.items([item])

    def variable(self, item: int) -> str:
        return f"x[{item}]" if self._names is None and self._key != "model" else self.name(item)

    def choice(self, item: int, choice: int) -> str:
        """The group's item, the container or the period that a choice stands for."""
        if self._noun == "group":
            return _named("item", self._problem.names and self._problem.names[item], choice)
        noun = _CONTAINERS[self._key]
        return _named(
            noun,
            getattr(self._problem, "period_names" if noun == "period" else "container_names", None),
            choice,
        )

    def label(self, item: int, relation: str, choice: int) -> str:
        return f"{self.variable(item)} {relation} {choice}"

    def decision(self, item: int, relation: str, choice: int) -> str:
        subject = self.item(item)
        if self._key == "model" or relation in ("<=", ">="):
            return self.label(item, relation, choice)
        if self._noun == "group":
            chosen = "nothing" if choice < 0 else self.choice(item, choice)
            return f"{'take' if relation == '=' else 'rule out'} {chosen} from {subject}"
        if self._key in _CONTAINERS and choice >= 0:
            place = self.choice(item, choice)
            if relation != "=":
                return f"keep {subject} out of {place}"
            return f"give {subject} to {place}" if self._key == "gap" else f"put {subject} in {place}"
        if choice <= 0:
            return f"leave out {subject}"
        return f"take {choice} of {subject}" if self._key in _COUNTED else f"take {subject}"


def _pairs_text(pattern: str, pairs: list[tuple[float, float]]) -> str:
    return listed(pairs, lambda pair: pattern.format(*map(number_text, pair)), _CELLS_IN_WORDS)


def _named(noun: str, names: Any, index: int) -> str:
    return f"{noun} {index}" if names is None else printable(names[index])
