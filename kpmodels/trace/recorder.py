"""What an algorithm calls to record its steps, and the one table of the events that kernels can record too."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from itertools import takewhile
from typing import Any, TypeAlias, TypeVar

from kpmodels.base.arguments import whole
from kpmodels.base.arrays import Ints
from kpmodels.base.no_trace import NO_TRACE
from kpmodels.trace.journal import Journal, Node
from kpmodels.trace.narrator import Narrator
from kpmodels.trace.steps import REASONS, Kind, Reason, Step, Trace
from kpmodels.trace.tail import Tail
from kpmodels.trace.view import View
from kpmodels.trace.wording import Columns, ColumnVocabulary, Vocabulary, plain_vocabulary

__all__ = ["EVENTS", "NO_TRACE", "ROW", "STATES", "Recorder", "Sentence"]

Sentence: TypeAlias = tuple[Kind, str]
"""A kind of step and its text, with blanks as for `Recorder.add`."""
_Kernels: TypeAlias = tuple[Sequence[Sentence], bool] | None
_Method = TypeVar("_Method", bound=Callable[..., None])

_DEFAULT_STEPS, _MOST_STEPS = 1000, 1_000_000
_STAGE = "with {item}: {stage}"
ROW, STATES = -2, -1  # two sentences that follow those of every kernel
_STAGES: tuple[Sentence, ...] = ("row", _STAGE), ("states", _STAGE)

EVENTS: list[Callable[..., None]] = []
"""The methods that a kernel can call too. It records a method's place here, and its arguments."""


def _event(method: _Method) -> _Method:
    EVENTS.append(method)
    return method


class Recorder:
    """`wanted` is the user's `trace`: True, or the most steps to keep."""

    def __init__(self, problem: Any, wanted: Any) -> None:
        limit = _DEFAULT_STEPS if wanted is True else whole("trace", wanted, 1, _MOST_STEPS)
        self._is_on, self._journal, self._tail = True, Journal(limit, problem.sense), Tail(limit)
        self._words = Narrator(
            ColumnVocabulary(problem) if isinstance(problem, Columns) else plain_vocabulary(problem)
        )
        self._view = self._outer_view = self._reported_view = View()
        self._kernels: _Kernels = None
        self._marks: dict[Any, Node | None] = {}
        self._branches: dict[Any, tuple[Any, Any]] = {}  # the last one of each level
        self._states: list[tuple[int, int | None]] = []

    def __bool__(self) -> bool:
        return self._is_on

    # Whose terms the steps are in; see `View.then`.

    def enter(self, **view: Any) -> None:
        """Presolve hands over to an algorithm, which also reports to the run in these terms."""
        self._view = self._reported_view = self._outer_view.then(**view)

    def within(self, **view: Any) -> AbstractContextManager[None]:
        """The block's steps are in these terms. A tree that it begins ends with it."""
        return self._within(self._kernels, view) if self._is_on else nullcontext()

    def following(
        self, sentences: Sequence[Sentence] = (), shared: bool = False, **view: Any
    ) -> AbstractContextManager[None]:
        """As `within`, and the kernels in the block record; with `shared`, also those that often serve others.

        Their `say` picks from `sentences`.
        """
        return self._within((sentences, shared), view) if self._is_on else nullcontext()

    def speak(self, vocabulary: Vocabulary) -> None:
        """From now on, use these words."""
        self._words.vocabulary = vocabulary

    def speak_of(self, model: Columns) -> None:
        """From now on, the items are this model's columns."""
        self.speak(ColumnVocabulary(model))

    @contextmanager
    def muted(self) -> Iterator[None]:
        """The block's steps are left out. No kernel is being followed."""
        was_on, self._is_on = self._is_ready(), False
        try:
            yield
        finally:
            self._is_on = was_on

    # Steps of any algorithm.

    def each(self, members: Iterable[Any]) -> Iterable[Any]:
        """Those for which the trace has room; so none, if it is off."""
        return takewhile(lambda _: self._is_on, members) if self._is_on else ()

    def add(self, kind: Kind, text: str, **facts: Any) -> None:
        """A step. `Narrator.step` lists the facts, and the blanks that the text may have."""
        if self._is_ready():
            self._journal.append(self._words.step(self._view, kind, text, **facts))

    def note(self, text: str, **facts: Any) -> None:
        self.add("note", text, **facts)

    def remark(self, text: str) -> None:
        """Something to say of the whole trace."""
        if self._is_on:
            self._journal.remarks[text] = None

    @_event
    def decide(self, item: Any, choice: Any, objective: Any = None, weight: Any = None) -> None:
        self.add(
            "decision", "{decision}{totals}", item=item, choice=choice, objective=objective, weight=weight
        )

    @_event
    def solution(self, objective: Any) -> None:
        """A solution of the whole problem. It is kept only if it is the best so far."""
        if self._is_ready():
            self._journal.improve(self._view.value(objective))

    def report(self, objective: Any, bound: Any) -> None:
        """The best values so far, in the reduced problem's terms."""
        if self._is_on and self._is_ready():
            self._journal.improve(self._reported_view.value(objective), in_tree=False)
            self._journal.tighten(self._reported_view.value(bound))

    # Dynamic programs.

    def row(self, item: Any, values: Any, first: int = 0) -> None:
        """The table's row, from the capacity `first` on, once this item has been offered."""
        if self._is_on:
            self.add("row", _STAGE, item=item, stage=(range(first, first + len(values)), values))

    def states(self, item: Any, weights: Any, values: Any) -> None:
        self.add("states", _STAGE, item=item, stage=(weights, values))

    @_event
    def back(self, item: Any, choice: Any, weight: Any = None) -> None:
        """On the way back, the stage of this item is read at this capacity."""
        if self._is_on:
            text = "back: {decision}" if weight is None else "back at {weight}: {decision}"
            self.add("back", text, item=item, choice=choice, weight=weight)

    # Search trees.

    def root(self, objective: Any = None, weight: Any = None, bound: Any = None) -> None:
        """Begin a tree."""
        self.node(-math.inf, "the root{totals}", objective=objective, weight=weight)
        self.bound(bound)

    @_event
    def branch(
        self, level: Any, item: Any, choice: Any, objective: Any = None, weight: Any = None, relation: str = "="
    ) -> None:  # fmt: skip
        """A child of the last node on the current path whose level is lower. It becomes the current node."""
        if self._is_on:
            facts = {"item": item, "relation": relation, "choice": choice}
            self.node(level, "{decision}{totals}", objective=objective, weight=weight, **facts)
            self._branches[level] = item, choice

    @_event
    def exclude(self, level: Any, item: Any, choice: Any) -> None:
        """A branch on which the item may not have this choice."""
        self.branch(level, item, choice, relation="!=")

    @_event
    def otherwise(self, level: Any) -> None:
        """The opposite of this level's last branch. Further branches of the level hang below it."""
        if self._is_ready():
            item, choice = self._branches[level]
            step = self._words.step(self._view, "node", "{decision}", item=item, relation="!=", choice=choice)
            self._journal.grow(level, step, is_rest=True)

    def node(self, level: Any, text: str, **facts: Any) -> None:
        """As `branch`, in other words."""
        if self._is_ready():
            self._journal.grow(level, self._words.step(self._view, "node", text, **facts))

    @_event
    def bound(self, bound: Any = None) -> None:
        """The bound of the current node."""
        if bound is not None and self._is_ready() and abs(bound) < math.inf:
            self._journal.bound_node(self._view.value(bound))

    @_event
    def cut_off(self, reason: Reason | int, bound: Any = None) -> None:
        """The current node is closed. A kernel gives the reason's place in `REASONS`."""
        if self._is_ready():
            self._journal.cut_off(
                reason if isinstance(reason, str) else REASONS[reason], self._view.value(bound)
            )

    @_event
    def mark(self, key: Any) -> None:
        """Remember the current node, for a search that is not depth first."""
        if self._is_ready():
            self._marks[key] = self._journal.node

    @_event
    def resume(self, key: Any) -> None:
        """Go back to a marked node."""
        if self._is_ready():
            self._journal.jump(self._marks[key])

    # For kernels, which cannot pass texts or lists.

    @_event
    def state(self, weight: int, objective: int | None = None) -> None:
        """One state of what the next sentence calls its `{stage}`, or one of its `{items}`."""
        self._states.append((weight, objective))

    @_event
    def say(
        self, sentence: int, number: Any = None, item: Any = None, choice: Any = None, objective: Any = None,
        weight: Any = None, bound: Any = None,
    ) -> None:  # fmt: skip
        """A step in the words of a sentence that was given to `following`. For a node, `number` is its level."""
        assert self._kernels is not None
        (kind, text), states, self._states = (*self._kernels[0], *_STAGES)[sentence], self._states, []
        facts = {"item": item, "choice": choice, "objective": objective, "weight": weight, "bound": bound}
        if "{stage}" in text:  # `number` counts the states, of which none are sent if they are many
            facts["stage"] = tuple(zip(*states, strict=True)) or (range(number), None)
        elif "{items}" in text:
            facts["items"] = [member for member, _ in states]
        if kind == "node":
            self.node(number, text, **facts)
        else:
            self.add(kind, text, number=number, **facts)

    # The run's side.

    def with_tail(self, signals: Ints) -> Ints:
        """The run's signals, followed by room for the kernels' records."""
        self._tail.signals[: len(signals)] = signals
        return self._tail.signals

    def finish(self, method: str, ending: str, objective: Any = None, bound: Any = None) -> Trace:
        """The trace, which ends with the answer. That is in the user's terms."""
        self._is_ready()
        return self._journal.finish(method, Step("answer", ending, objective=objective, bound=bound))

    @contextmanager
    def _within(self, kernels: _Kernels, view: dict[str, Any]) -> Iterator[None]:
        self._is_ready()
        earlier = self._view, self._outer_view, self._journal.node, self._kernels
        self._view = self._outer_view = self._view.then(**view)
        self._follow(kernels)
        try:
            yield
        finally:
            self._is_ready()
            self._view, self._outer_view, self._journal.node, kernels = earlier
            self._follow(kernels)

    def _follow(self, kernels: _Kernels) -> None:
        self._kernels = kernels
        self._tail.follow(kernels is not None and self._is_on, kernels is not None and kernels[1])

    def _is_ready(self) -> bool:
        """Catch up with the kernels, and tell whether there is room for another step."""
        if self._is_on:
            for event, *arguments in self._tail.take():
                if self._journal.is_full:
                    break
                EVENTS[event](self, *arguments)
            if self._journal.is_full or self._tail.has_overflowed:
                self._is_on, self._journal.is_full = False, True
                self._follow(None)
        return self._is_on
