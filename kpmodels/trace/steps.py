"""What an algorithm did, step by step."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeAlias, get_args, overload

import numpy as np

from kpmodels.base.arguments import one_of
from kpmodels.base.arrays import Array
from kpmodels.base.errors import UsageError
from kpmodels.base.text import counted
from kpmodels.trace.html import trace_html
from kpmodels.trace.wording import cells_of, indent_of

Kind: TypeAlias = Literal[
    "note", "solution", "bound", "node", "cut-off", "row", "states", "back", "core", "decision", "iteration",
    "column", "cut", "presolve", "answer",
]  # fmt: skip
KINDS: tuple[str, ...] = get_args(Kind)
Reason: TypeAlias = Literal["bound", "infeasible", "dominated", "solved", "optimal"]
REASONS: tuple[Reason, ...] = get_args(Reason)

FORMAT_VERSION = 1
_OF_A_NODE = "label", "item", "relation", "choice", "objective", "weight"


@dataclass(frozen=True, slots=True, repr=False)
class Step:
    """One thing that an algorithm did, in the problem's own indices and units. What does not apply is None.

    Attributes:
        kind: One of
            `node`: a node of the search tree is made;
            `cut-off`: a node is closed, for `reason`;
            `row`, `states`: a stage of a dynamic program, as a row of its table or as a list of states;
            `back`: a decision that is read off on the way back through the stages;
            `core`: items enter the core;
            `decision`: a heuristic or a reduction decides on an item;
            `iteration`, `column`, `cut`: a round of an iterative method, and what it adds;
            `solution`, `bound`: a better one, or the bound of `node`;
            `presolve`: items are settled before the method starts;
            `answer`: the last step of every trace;
            `note`: anything else.
        text: The step in words.
        label: The item or the decision in a few characters, for a picture.
        item: The place in `x` that the step is about: an item, a group, or a model's column.
        choice: What `x[item]` is set to, or is compared with.
        relation: For a node, how `x[item]` relates to `choice`: `=`, `!=`, `<=` or `>=`.
        objective: The value of the solution, or of the part of it that is decided.
        weight: The capacity that this part uses; on the way back, the capacity at which the table is read.
        bound: What no solution beats: at `node`, or else in the whole problem.
        node: The node at which it happened. Nodes are numbered from 0, in the order of their making.
        parent: For a new node, the one that it branches from.
        depth: The number of branches between the root and `node`.
        reason: Why a node is cut off: its `bound` is too weak; it is `infeasible`; it is `dominated` by another;
            it is `solved` without branching; or the best solution meets the root's bound, and so is `optimal`.
        items: The items that a step concerns together, such as a core or a column.
        size: The number of cells in a row, or of states in a list.
        weights: A row's capacities, or the states' weights. None if there are too many to keep.
        values: The objective at each of `weights`, or None where there is no solution. In a `column` or a `cut`,
            the number for each of `items`; in an `iteration`, the multipliers.
    """

    kind: Kind
    text: str
    label: str | None = None
    item: int | None = None
    choice: int | None = None
    relation: str | None = None
    objective: int | float | None = None
    weight: int | float | None = None
    bound: int | float | None = None
    node: int | None = None
    parent: int | None = None
    depth: int | None = None
    reason: Reason | None = None
    items: tuple[int, ...] | None = None
    size: int | None = None
    weights: tuple[int | float, ...] | None = None
    values: tuple[int | float | None, ...] | None = None

    def to_dict(self) -> dict[str, Any]:
        """The fields that apply, in JSON's types."""
        values = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        return {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in values.items()
            if value is not None
        }

    def __repr__(self) -> str:
        return f"<Step {self.kind}: {self.text}>"


@dataclass(frozen=True, repr=False)
class Trace:
    """The steps of one run, as a sequence. `print(trace)` narrates them.

    Attributes:
        method: The method or relaxation that ran.
        steps: What it did, in order.
        is_cut_short: Whether it did more than the trace had room for.
        remarks: What the steps leave out, in words.
    """

    method: str
    steps: tuple[Step, ...]
    is_cut_short: bool = False
    remarks: tuple[str, ...] = field(default=())

    def __len__(self) -> int:
        return len(self.steps)

    def __iter__(self) -> Iterator[Step]:
        return iter(self.steps)

    @overload
    def __getitem__(self, place: int) -> Step: ...
    @overload
    def __getitem__(self, place: slice) -> tuple[Step, ...]: ...
    def __getitem__(self, place: int | slice) -> Step | tuple[Step, ...]:
        return self.steps[place]

    def of(self, *kinds: str) -> list[Step]:
        """The steps of these kinds."""
        for kind in kinds:
            one_of("kind", kind, KINDS)
        return [step for step in self.steps if step.kind in kinds]

    def to_networkx(self) -> Any:
        """The search tree, as a `networkx.DiGraph`; a forest if the method searched more than once.

        A node has the `label`, `item`, `relation`, `choice`, `objective`, `weight`, `depth` and `bound` of its
        steps, the reason `cut_off`, and the value of the best `solution` found there; each is None where it does
        not apply. An edge has the `label` of the node that it leads to.
        """
        import networkx

        tree = networkx.DiGraph()
        for step in self._required("node", "search tree"):
            known = {name: getattr(step, name) for name in _OF_A_NODE}
            tree.add_node(step.node, **known, depth=step.depth, bound=None, cut_off=None, solution=None)
            if step.parent is not None:
                tree.add_edge(step.parent, step.node, label=step.label)
        for step in self.steps:
            if step.node is not None:
                found = step.objective if step.kind == "solution" else None
                news = {"bound": step.bound, "cut_off": step.reason, "solution": found}
                tree.nodes[step.node].update({name: new for name, new in news.items() if new is not None})
        return tree

    def table(self) -> Array:
        """The dynamic program's table: a row for each step of the kind `row`, a column for each of their `weights`.

        A cell that the method does not keep, or that has no solution, is NaN.
        """
        rows = self._required("row", "table")
        if any(row.values is None for row in rows):
            raise UsageError(f"the table of {self.method} was too large to keep. Trace a smaller problem")
        capacities = capacities_of(rows)
        return np.array(
            [[math.nan if cell is None else cell for cell in cells_of(row, capacities)] for row in rows]
        )

    def to_dict(self) -> dict[str, Any]:
        """The trace in JSON's types."""
        return {
            "format_version": FORMAT_VERSION,
            "method": self.method,
            "is_cut_short": self.is_cut_short,
            "remarks": list(self.remarks),
            "steps": [step.to_dict() for step in self.steps],
        }

    def _required(self, kind: str, noun: str) -> list[Step]:
        if steps := self.of(kind):
            return steps
        held = ", ".join(dict.fromkeys(step.kind for step in self.steps))
        raise UsageError(f"this trace of {self.method} holds no {noun}. Its steps are of the kinds: {held}")

    def _heading(self) -> str:
        return f"{self.method}, {counted(len(self), 'step')}{', cut short' * self.is_cut_short}"

    def __repr__(self) -> str:
        return f"<Trace of {self._heading()}>"

    def __str__(self) -> str:
        return "\n".join([f"trace of {self._heading()}", *map(_indented, self.steps), *self.remarks])

    def _repr_html_(self) -> str:
        return trace_html(self, self._heading(), capacities_of(self.of("row")))


def capacities_of(rows: list[Step]) -> list[int | float]:
    return sorted({weight for row in rows for weight in row.weights or ()})


def _indented(step: Step) -> str:
    return "  " * indent_of(step) + step.text
