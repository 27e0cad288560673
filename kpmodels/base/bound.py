"""The answer of a relaxation."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias

from kpmodels.base.arrays import Array, Floats
from kpmodels.base.markup import card
from kpmodels.base.numbers import show
from kpmodels.base.text import listed, printable, seconds_text, table

if TYPE_CHECKING:
    from kpmodels.trace.steps import Trace

BoundStatus: TypeAlias = Literal["optimal", "stopped", "infeasible", "unbounded"]

_MOST_BLOCKS = 8


@dataclass(frozen=True, eq=False)
class Bound:
    """A value that no solution beats, with what proves it.

    Attributes:
        relaxation: The relaxation's name.
        value: The bound. It is infinite if the relaxation is infeasible or unbounded, or stopped too early.
        status: `optimal` if this is the relaxation's best value, `stopped` if it is valid but perhaps
            weaker, `infeasible` (so the model is, too) or `unbounded`.
        seconds: The wall-clock time, without compiling.
        duals: By block of rows, the rate at which the value changes with each right-hand side.
        x: The relaxed solution in column order, or None.
        values: The same, by block of variables.
        reduced_costs: By block of variables, each one's objective less the price of the rows that it uses.
        history: The bound that each iteration found.
        parts: How many independent parts of each kind the relaxation left.
        trace: Its iterations, columns or cuts; None unless it was asked for them.
    """

    relaxation: str
    value: float
    status: BoundStatus = "optimal"
    seconds: float = 0.0
    duals: dict[str, Floats] = field(default_factory=dict, repr=False)
    x: Array | None = field(default=None, repr=False)
    values: dict[str, Array] = field(default_factory=dict, repr=False)
    reduced_costs: dict[str, Floats] = field(default_factory=dict, repr=False)
    history: tuple[float, ...] = field(default=(), repr=False)
    parts: dict[str, int] = field(default_factory=dict, repr=False)
    trace: "Trace | None" = field(default=None, repr=False)

    def _repr_html_(self) -> str:
        facts = [("bound", value_text(self)), ("time", seconds_text(self.seconds))]
        if len(self.history) > 1:
            facts.append(("iterations", f"{len(self.history):,}"))
        if self.parts:
            facts.append(("parts", ", ".join(f"{count:,} x {kind}" for kind, count in self.parts.items())))
        for name, duals in list(self.duals.items())[:_MOST_BLOCKS]:
            facts.append((f"duals of {printable(name)}", listed(duals.ravel(), "{:.6g}".format, 8)))
        if len(self.duals) > _MOST_BLOCKS:
            facts.append(("...", f"and {len(self.duals) - _MOST_BLOCKS:,} more blocks of duals"))
        return card(printable(self.relaxation), facts=facts)


class Bounds(list[Bound]):
    """A list of bounds, which a notebook shows as a table."""

    def _repr_html_(self) -> str:
        rows = [[printable(each.relaxation), value_text(each), seconds_text(each.seconds)] for each in self]
        return card("", table(["relaxation", "bound", "time"], rows, "<>>"))


def value_text(bound: Bound) -> str:
    if not math.isfinite(bound.value):
        return "stopped too early" if bound.status == "stopped" else bound.status
    is_long = isinstance(bound.value, float) and abs(bound.value) < 1e11
    return "(stopped) " * (bound.status == "stopped") + (
        f"{bound.value:.10g}" if is_long else show(bound.value)
    )
