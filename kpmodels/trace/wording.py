"""The words in which a trace speaks of one problem's items and decisions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable

from kpmodels.base.text import label, listed, printable

if TYPE_CHECKING:
    from kpmodels.trace.steps import Step

_DEEPEST_INDENT = 24


def number_text(value: float | None) -> str:
    if value is None:
        return "-"
    return str(value) if isinstance(value, int) else f"{value:.10g}"


def indent_of(step: "Step") -> int:
    return 0 if step.depth is None else min(step.depth, _DEEPEST_INDENT) + (step.kind != "node")


def cells_of(row: "Step", capacities: list[int | float]) -> list[int | float | None]:
    return list(map(dict(zip(row.weights or (), row.values or (), strict=True)).get, capacities))


@dataclass
class Vocabulary:
    """For items that are taken or left out. A decision is `x[item]`, a relation (=, !=, <= or >=) and a choice."""

    names: Any = None
    noun: str = "item"
    objective: str = "profit"
    has_copies: bool = False
    values_are_weights: bool = False

    def name(self, item: int) -> str:
        return label(self.names, item)

    def items(self, items: Sequence[int]) -> str:
        noun = self.noun + "s" * (len(items) > 1) + " " if self.names is None and items else ""
        return noun + listed(items, self.name)

    def comparison(self, item: int, relation: str, choice: int) -> str:
        return f"{f'x[{item}]' if self.names is None else self.name(item)} {relation} {choice}"

    def decision(self, item: int, is_equal: bool, choice: int) -> str:
        if choice <= 0:
            return f"leave out {self.items([item])}"
        return f"take {f'{choice} of ' * self.has_copies}{self.items([item])}"


@dataclass
class ContainerVocabulary(Vocabulary):
    """A choice is a knapsack, an agent, a bin or a period; -1 is none."""

    container: str = "knapsack"
    container_names: Any = None
    placing: str = "put {} in {}"

    def decision(self, item: int, is_equal: bool, choice: int) -> str:
        if choice < 0:
            return super().decision(item, is_equal, choice)
        place = _named(self.container, self.container_names, choice)
        return (self.placing if is_equal else "keep {} out of {}").format(self.items([item]), place)


@dataclass
class GroupVocabulary(Vocabulary):
    """An entry of `x` is a group, and a choice one of its items; -1 is none."""

    noun: str = "group"
    item_names: Any = None  # by group

    def decision(self, item: int, is_equal: bool, choice: int) -> str:
        chosen = (
            "nothing" if choice < 0 else _named("item", self.item_names and self.item_names[item], choice)
        )
        return f"{'take' if is_equal else 'rule out'} {chosen} from {self.items([item])}"


@runtime_checkable
class Columns(Protocol):
    """A model, which lies in a higher layer."""

    def variable_label(self, column: int, /) -> str: ...


class ColumnVocabulary(Vocabulary):
    """An entry of `x` is a model's column."""

    def __init__(self, model: Columns) -> None:
        super().__init__(names=model, objective="objective")

    def name(self, item: int) -> str:
        return printable(self.names.variable_label(item))

    def decision(self, item: int, is_equal: bool, choice: int) -> str:
        return self.comparison(item, "=" if is_equal else "!=", choice)


def plain_vocabulary(problem: Any) -> Vocabulary:
    return Vocabulary(problem.base.flat_names, objective="profit" if problem.sense == "max" else "cost")


def _named(noun: str, names: Any, index: int) -> str:
    return f"{noun} {index}" if names is None else printable(names[index])
