"""What a method hands back, before it is checked."""

from dataclasses import dataclass, field
from typing import Literal

from kpmodels.base.arrays import Array
from kpmodels.base.numbers import Number

ROUNDING_TOLERANCE = 1e-9
"""Where numbers had to be rounded, a solution this close to its bound (relatively) counts as optimal."""


@dataclass(slots=True)
class Outcome:
    """A solution, a valid bound, both or neither. `solve` derives the objective and the status."""

    x: Array | None = None
    bound: Number | None = None
    proved: Literal["infeasible", "unbounded"] | None = None
    rounded: bool = False
    statistics: dict[str, int] = field(default_factory=dict)
    message: str = ""
    method: str = ""  # what ran, where a method chose among others
    history: tuple[tuple[float, Number | None, Number | None], ...] = ()  # seconds, objective, bound
