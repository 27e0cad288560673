"""The search tree of a trace."""

from typing import Any

from kpmodels.base.arguments import whole
from kpmodels.base.result import Result
from kpmodels.base.text import counted
from kpmodels.plots.canvas import Axes, axes, legend, matplotlib, number, short, write
from kpmodels.plots.palette import BOUND, CHOSEN, GREEN, GREY, INK, ORANGE, PURPLE, SKY
from kpmodels.plots.traces import title_of, trace_of
from kpmodels.trace.steps import Trace

# By the reason for a node's cut-off: its name in the key, its marker and its colour.
_STYLES: dict[str | None, tuple[str, str, str]] = {
    None: ("node", "o", GREY),
    "bound": ("cut off by its bound", "s", ORANGE),
    "infeasible": ("infeasible", "D", PURPLE),
    "dominated": ("dominated", "p", INK),
    "solved": ("solved", "h", GREEN),
    "optimal": ("meets the root's bound", "8", SKY),
}
_MOST_WRITTEN_LEAVES, _MOST_WRITTEN_LEVELS = 18, 20
_BEHIND = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}


def search_tree(trace: Result | Trace, *, nodes: int | None = None, ax: Axes | None = None) -> Axes:
    """The branch-and-bound tree, with the reason for each cut-off and the improving solutions.

    A small tree also shows each node's number and bound, and each branch's decision.

    Args:
        trace: A result with a trace, or the trace.
        nodes: Draw only the first so many.
        ax: The axes to draw on.
    """
    trace = trace_of(trace)
    tree = trace.to_networkx()
    subject = counted(len(tree), "node")
    if nodes is not None and whole("nodes", nodes, 1) < len(tree):
        tree.remove_nodes_from(range(nodes, len(tree)))
        subject = f"the first {nodes:,} of {subject}"
    places = _layout(tree)
    width, height = (1 + int(max(place[axis] for place in places.values())) for axis in (0, 1))
    is_written = width <= _MOST_WRITTEN_LEAVES and height <= _MOST_WRITTEN_LEVELS
    size = (max(6, 0.95 * width), 1.4 + 0.66 * height) if is_written else (9, 5)
    ax = axes(ax, title_of(trace, subject), size=size)
    ax.set(xlim=(-0.6, width - 0.3), ylim=(height - 0.3, -0.5))
    ax.set_axis_off()

    edges = [(places[parent], places[child]) for parent, child in tree.edges]
    ax.add_collection(matplotlib("collections").LineCollection(edges, colors=GREY, linewidths=0.7, zorder=1))
    key = {}
    for reason, (name, marker, colour) in _STYLES.items():
        if chosen := [places[node] for node, cut_off in tree.nodes(data="cut_off") if cut_off == reason]:
            style = {"markerfacecolor": "white", "markeredgewidth": 1.6} if is_written else {}
            extent = (12 if marker == "D" else 15) if is_written else 4 if reason else 2
            (key[name],) = ax.plot(
                *zip(*chosen, strict=True), marker, color=colour, markersize=extent, **style
            )
    if found := [places[node] for node, value in tree.nodes(data="solution") if value is not None]:
        shift = matplotlib("transforms").offset_copy(ax.transData, ax.figure, -14 * is_written, 0, "points")
        stars = ax.plot(*zip(*found, strict=True), "*", color=CHOSEN, markersize=10, transform=shift)
        key["a better solution"] = stars[0]
    if is_written:
        _write_on(ax, tree, places)
        if any(bound is not None for _, bound in tree.nodes(data="bound")):
            (key["its bound"],) = ax.plot(
                [], [], linestyle="", marker="$12$", color=BOUND, markersize=10, markeredgewidth=0.2
            )
    legend(ax, key, 3)
    for handle in ax.get_legend().legend_handles:
        handle.set_markersize(min(handle.get_markersize(), 9))
    return ax


def _layout(tree: Any) -> dict[int, tuple[float, int]]:
    """Leaves stand side by side, and a parent midway above its children. A child's number is above its parent's."""
    waiting = [node for node in reversed(list(tree)) if not tree.in_degree(node)]
    across: dict[int, float] = {}
    while waiting:
        node = waiting.pop()
        waiting += reversed(list(tree[node]))
        if not tree[node]:
            across[node] = len(across)
    for node in reversed(list(tree)):
        if children := list(tree[node]):
            across[node] = (across[children[0]] + across[children[-1]]) / 2
    return {node: (across[node], depth) for node, depth in tree.nodes(data="depth")}


def _write_on(ax: Axes, tree: Any, places: dict[int, tuple[float, int]]) -> None:
    for node, facts in tree.nodes(data=True):
        write(ax, str(node), places[node], (0, -0.5), fontsize=7)
        if facts["bound"] is not None:
            write(ax, number(facts["bound"], 5), places[node], (11, 0), ha="left", color=BOUND)
        if facts["solution"] is not None:
            write(
                ax,
                number(facts["solution"], 5),
                places[node],
                (-20, 0),
                ha="right",
                color=CHOSEN,
                weight="bold",
            )
    for parent, child, label in tree.edges(data="label"):
        (x, y), (child_x, _) = places[parent], places[child]
        write(ax, short(label or "", 16), (x + 0.56 * (child_x - x), y + 0.56), fontsize=7.5, bbox=_BEHIND)
