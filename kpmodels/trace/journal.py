"""The steps so far, in the user's terms, with the place in the search tree and the best values."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from kpmodels.base.text import counted
from kpmodels.trace.steps import Reason, Step, Trace
from kpmodels.trace.wording import number_text

_REASON_TEXTS: dict[Reason, str] = {
    "bound": "its bound{bound} cannot beat {best}",
    "infeasible": "it holds no solution",
    "dominated": "another node is at least as good",
    "solved": "it is solved without branching",
    "optimal": "the best solution meets the bound of the whole search",
}


class Node(NamedTuple):
    level: float  # any number that rises along a path
    number: int
    depth: int
    parent: "Node | None"


class Journal:
    """It takes one step more than `limit`, to know that the trace is cut short."""

    def __init__(self, limit: int, sense: str) -> None:
        self._limit, self._sign = limit, 1 if sense == "max" else -1
        self._steps: list[Step] = []
        self._best: Any = None
        self._bound: Any = None
        self._node_count = 0
        self.node: Node | None = None
        self._jumped_to: Node | None = None
        self.remarks: dict[str, None] = {}
        self.is_full = False

    def append(self, step: Step, in_tree: bool = True) -> None:
        if self.node is not None and in_tree:
            jumped, self._jumped_to = self._jumped_to, None
            if jumped is not None and step.kind != "cut-off":  # which names its node anyway
                self._keep(
                    Step("note", f"back to node {jumped.number}", node=jumped.number, depth=jumped.depth)
                )
            step = replace(step, node=self.node.number, depth=self.node.depth)
        self._keep(step)

    def jump(self, node: Node | None) -> None:
        if node is not self.node:
            self.node = self._jumped_to = node

    def grow(self, level: float, step: Step, is_rest: bool = False) -> None:
        """A child of the last node on the current path whose level is lower. It becomes the current node.

        If it `is_rest` of its parent, the next branches of this level hang below it.
        """
        parent = self.node
        while parent is not None and parent.level >= level:
            parent = parent.parent
        self.node = Node(level - is_rest, self._node_count, 0 if parent is None else parent.depth + 1, parent)
        self._node_count += 1
        text = f"node {self.node.number}: {step.text}"
        self.append(replace(step, text=text, parent=None if parent is None else parent.number))

    def bound_node(self, bound: Any) -> None:
        last, text = self._steps[-1], f"bound {number_text(bound)}"
        is_new = last.kind == "node" and self.node is not None and last.node == self.node.number
        if is_new and last.bound is None:
            self._steps[-1] = replace(last, bound=bound, text=f"{last.text}; {text}")
        elif not is_new or last.bound != bound:
            self.append(Step("bound", text, bound=bound))

    def cut_off(self, reason: Reason, bound: Any) -> None:
        if self.node is not None:
            why = _REASON_TEXTS[reason].format(
                bound="" if bound is None else f" {number_text(bound)}",
                best="the best value known" if self._best is None else number_text(self._best),
            )
            text = f"cut off node {self.node.number}: {why}"
            self.append(Step("cut-off", text, bound=bound, reason=reason))

    def improve(self, objective: Any, in_tree: bool = True) -> None:
        if objective is not None and (self._best is None or self._sign * (objective - self._best) > 0):
            self._best, text = objective, f"best solution so far: {number_text(objective)}"
            self.append(Step("solution", text, objective=objective), in_tree)

    def tighten(self, bound: Any) -> None:
        if bound is None or not abs(bound) < math.inf:
            return
        if self._bound is None or self._sign * (bound - self._bound) < 0:
            self._bound = bound
            self.append(Step("bound", f"no solution beats {number_text(bound)}", bound=bound), in_tree=False)

    def finish(self, method: str, last: Step) -> Trace:
        """The trace. Its last step is the answer, even if it was cut short."""
        self.improve(last.objective, in_tree=False)
        remarks = list(self.remarks)
        if self.is_full:
            remarks.append(
                f"Cut short after {counted(len(self._steps), 'step')}; trace=N, or --trace-steps N, keeps more."
            )
        elif not remarks and all(_is_coarse(step) for step in self._steps):
            remarks.append(f"Here {method} recorded no finer steps than its improving solutions and bounds.")
        return Trace(method, (*self._steps, last), self.is_full, tuple(remarks))

    def _keep(self, step: Step) -> None:
        if len(self._steps) < self._limit:
            self._steps.append(step)
        else:
            self.is_full = True


def _is_coarse(step: Step) -> bool:
    return step.kind in ("solution", "bound", "presolve")
