"""From the items and numbers of a reduced, sorted problem back to the user's."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

Decoder: TypeAlias = Callable[[int, Any], tuple[int, Any]]


@dataclass(frozen=True)
class View:
    """How an algorithm's items and numbers become the user's."""

    decode: Decoder = lambda item, choice: (item, choice)
    offset: Any = 0
    unit: Any = 1
    weight_offset: Any = 0
    weight_unit: Any = 1

    def then(
        self, items: Any = None, choices: Any = None, decode: Decoder | None = None,
        offset: Any = 0, unit: Any = 1, weight_offset: Any = 0, weight_unit: Any = 1, room_of: Any = None,
    ) -> "View":  # fmt: skip
        """The view of an algorithm whose item j and choice k are this one's `items[j]` and `choices[k]`.

        `decode` does the same for both at once. Its values are this one's `offset + unit * value`, and its weights
        likewise; or, with `room_of`, they are what is left of that capacity.
        """

        def outwards(item: int, choice: Any) -> tuple[int, Any]:
            if decode is not None:
                item, choice = decode(item, choice)
            if choices is not None and choice is not None and choice >= 0:
                choice = choices[choice]
            return self.decode(item if items is None else items[item], choice)

        if room_of is not None:
            weight_offset, weight_unit = room_of, -weight_unit
        return View(
            outwards,
            self.offset + self.unit * _plain(offset),
            self.unit * _plain(unit),
            self.weight_offset + self.weight_unit * _plain(weight_offset),
            self.weight_unit * _plain(weight_unit),
        )

    def value(self, value: Any) -> Any:
        return None if value is None else _shown(self.offset + self.unit * _plain(value))

    def weight(self, weight: Any) -> Any:
        return None if weight is None else _shown(self.weight_offset + self.weight_unit * _plain(weight))


def _plain(number: Any) -> Any:
    """Python's own number, which cannot overflow."""
    return number.item() if isinstance(number, np.generic) else number


def _shown(number: Any) -> int | float:
    return int(number) if abs(number) < np.inf and number == int(number) else float(number)
