"""Turns the facts of an event into a `Step`, with its text."""

import math
from typing import Any

from kpmodels.base.text import counted, listed
from kpmodels.trace.steps import Kind, Step
from kpmodels.trace.view import View
from kpmodels.trace.wording import Vocabulary, number_text

_LONGEST_STAGE, _MOST_CELLS, _CELLS_IN_WORDS = 10_001, 500_000, 16


class Narrator:
    """It keeps the numbers of rows and lists while a budget for the whole trace lasts."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary, self._cells_left = vocabulary, _MOST_CELLS

    def step(
        self, view: View, kind: Kind, text: str, *, item: Any = None, relation: str = "=", choice: Any = None,
        objective: Any = None, weight: Any = None, bound: Any = None, items: Any = None, stage: Any = None,
        label: str | None = None, values: Any = None, **blanks: Any,
    ) -> Step:  # fmt: skip
        """A step from facts in the view's terms. `stage` is a pair: the weights and values of a row, or of states.

        The text's blanks are named as the facts, or `decision`, or `totals` for the objective and the weight.
        """
        words = self.vocabulary
        if item is not None:
            item, choice = (None if part is None else int(part) for part in view.decode(item, choice))
            blanks["item"], short = words.items([item]), words.name(item)
            if choice is not None:
                short = words.comparison(item, relation, choice)
                blanks["decision"] = (
                    short if relation in ("<=", ">=") else words.decision(item, relation == "=", choice)
                )
            label = label or short
        if items is not None:
            items = tuple(int(view.decode(member, None)[0]) for member in items)
            blanks["items"] = words.items(items)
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
        totals = ((words.objective, "objective"), ("weight", "weight"))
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
        if kind != "row" and self.vocabulary.values_are_weights:
            text = f"{size}: {listed(weights, number_text, 2 * _CELLS_IN_WORDS)}"
        elif kind != "row":
            text = f"{size} (weight, {self.vocabulary.objective}): {_pairs_text('({}, {})', pairs)}"
        elif len(values) <= _CELLS_IN_WORDS:
            text = " ".join(map(number_text, values))
        else:
            changes = [pair for place, pair in enumerate(pairs) if not place or pair[1] != values[place - 1]]
            text = _pairs_text("{1} from {0}", changes)
        return weights, values, text


def _pairs_text(pattern: str, pairs: list[tuple[float, float]]) -> str:
    return listed(pairs, lambda pair: pattern.format(*map(number_text, pair)), _CELLS_IN_WORDS)
