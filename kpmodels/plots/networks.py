"""The linear relaxation as a flow through a network."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np

from kpmodels.base.text import counted
from kpmodels.plots import canvas
from kpmodels.plots.canvas import Axes, name_of, number
from kpmodels.plots.palette import BOUND, CHOSEN, GREY

_MOST_ITEMS = 16
_MOST_LABELLED = 12  # containers

Arcs = dict[tuple[Any, Any], list[float]]  # flow and capacity


def flow_network(problem: Any, ax: Axes | None = None) -> Axes:
    """The network of `relaxations.min_cost_flow`, with its flow. A wider arc carries more weight.

    Where items are many, those that flow to the same place share a node.

    Args:
        problem: One that the flow relaxation applies to.
        ax: The axes to draw on.
    """
    from kpmodels.relaxations.flow import SINK, SOURCE, as_transportation, min_cost_flow

    bound = min_cost_flow(problem)
    verdict = bound.status if bound.graph is None else f"the bound is {number(bound.value)}"
    ax = canvas.axes(ax, f"Min-cost flow: {verdict}", size=(7.2, 5))
    if bound.graph is None:
        return canvas.say(ax, "No flow places every item.")
    containers = sorted(node for node in bound.graph if node not in (SOURCE, SINK) and node[0] != "item")
    merged, labels = _item_nodes(problem, bound.graph)
    items = list(labels)
    names = as_transportation(problem).names
    labels |= {node: name_of(names, node[1], 16, f"{node[0]} ") for node in containers}
    labels |= {SOURCE: "source", SINK: "sink"}
    is_chain = bool(containers) and containers[0][0] == "period"
    places = {SOURCE: (0, 0.5)} | _column(items, 1) | _column(containers, 2.3)
    places[SINK] = (3.2, places[containers[-1]][1] if is_chain else 0.5)

    arcs: Arcs = defaultdict(lambda: [0.0, 0.0])
    for tail, head, arc in bound.graph.edges(data=True):
        total = arcs[merged.get(tail, tail), merged.get(head, head)]
        total[:] = total[0] + arc["flow"], total[1] + arc["capacity"]
    is_small = len(containers) <= _MOST_LABELLED
    key = _draw_arcs(ax, arcs, places, is_small)
    for (tail, head), (flow, capacity) in arcs.items() if is_small else ():
        amount = f"{number(flow, 5)} of {number(capacity, 5)}"
        if head in containers and tail in containers:
            canvas.write(ax, amount, np.mean([places[tail], places[head]], axis=0), (8, 0), ha="left")
        elif tail == SOURCE or head == SINK:  # on the arc itself, it would hide the flow
            labels[head if tail == SOURCE or is_chain else tail] += f": {amount}"
    box = {"boxstyle": "round,pad=0.3", "facecolor": "white", "edgecolor": GREY, "linewidth": 0.8}
    for node in [SOURCE, SINK, *items[:: len(items) // 22 + 1], *containers[:: len(containers) // 22 + 1]]:
        if is_chain and not is_small and node in containers[:-1]:  # boxes would hide the chain
            canvas.write(ax, labels[node], places[node], (8, 0), ha="left")
        else:
            canvas.write(ax, labels[node], places[node], bbox=box, zorder=5)
    ax.set(xlim=(-0.2, 3.6), ylim=(1, 0))
    ax.set_axis_off()
    canvas.legend(ax, key, below=0)
    return ax


def _item_nodes(problem: Any, graph: Any) -> tuple[dict[Any, Any], dict[Any, str]]:
    """The node that stands for each item; and those nodes' labels, in an order with few crossings."""

    def destination(item: Any) -> float:
        flow, place = max(((arc["flow"], head[1]) for head, arc in graph[item].items()), default=(0, 0))
        return place if flow else np.inf

    destinations = {item: destination(item) for item in graph["source"]}
    order = sorted(destinations, key=destinations.__getitem__)
    if len(order) <= _MOST_ITEMS:
        return {}, {item: name_of(problem.names, item[1], 16, "item ") for item in order}
    merged = {item: ("items", destinations[item]) for item in order}
    return merged, {node: counted(count, "item") for node, count in Counter(merged.values()).items()}


def _column(nodes: list[Any], x: float) -> dict[Any, tuple[float, float]]:
    return {node: (x, (at + 0.5) / len(nodes)) for at, node in enumerate(nodes)}


def _draw_arcs(ax: Axes, arcs: Arcs, places: dict[Any, Any], with_idle: bool) -> dict[str, Any]:
    most, key = max((flow for flow, _ in arcs.values()), default=0) or 1, {}
    for name, colour, dashes in (
        ("no flow", GREY, ":"),
        ("flow", CHOSEN, "-"),
        ("full capacity", BOUND, "-"),
    ):
        own = [arc for arc in arcs if _kind(arc[0], *arcs[arc]) == name]
        if own and (with_idle or name != "no flow"):
            lines = canvas.matplotlib("collections").LineCollection(
                [[places[tail], places[head]] for tail, head in own],
                colors=colour,
                linestyles=dashes,
                linewidths=[0.6 + 7 * arcs[arc][0] / most for arc in own],
            )
            ax.add_collection(lines)
            key[name] = canvas.matplotlib("lines").Line2D([], [], color=colour, ls=dashes)
    return key


def _kind(tail: Any, flow: float, capacity: float) -> str:
    is_container = tail != "source" and tail[0] not in ("item", "items")
    return "no flow" if not flow else "full capacity" if is_container and flow == capacity else "flow"
