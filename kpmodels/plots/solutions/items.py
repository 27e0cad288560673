"""Solutions that are best seen item by item."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from kpmodels.base.arrays import Flags, Floats, Ints
from kpmodels.base.text import counted
from kpmodels.plots import canvas
from kpmodels.plots.canvas import Axes, number
from kpmodels.plots.palette import BOUND, CHOSEN, COLOURS, LEFT_OUT, ORANGE, line_style
from kpmodels.plots.solutions.subject import Subject
from kpmodels.problems.common.tables import layout_of

_MOST_NAMES = 40
_MOST_BARS = 20


def by_profit_and_weight(subject: Subject, has_copies: bool = False) -> Axes:
    """The LP takes all that lies above the line of the critical ratio, and an optimum nearly does."""
    problem, counts = subject.problem, subject.x
    profits, weights, is_taken = subject.floats("profits"), subject.floats("weights"), counts > 0
    taken = f"{is_taken.sum():,} of {counted(len(counts), 'item')} taken"
    ax = subject.axes(f"{taken}, {subject.load_text((weights * counts).sum())}", "weight", "profit")
    key = _scatter(ax, weights, profits, is_taken)
    copies = 1 if not has_copies else np.inf if layout_of(problem).is_unbounded else problem.bounds
    copies = np.broadcast_to(np.asarray(copies, float), counts.shape)
    critical = None if subject.has_rules else _critical(profits, weights, copies, float(problem.capacity))
    if critical is not None:
        ratio, ends = profits[critical] / weights[critical], np.array([0, ax.get_xlim()[1]])
        (key[f"critical ratio {number(ratio, 4)}"],) = ax.plot(ends, ratio * ends, "--", color=BOUND, lw=1.1)
        key["critical item"] = ax.scatter(
            weights[critical], profits[critical], 75, "none", marker="D", edgecolors=ORANGE, lw=1.5, zorder=4
        )

    def name(item: int) -> str:
        has_count = has_copies and counts[item]
        return subject.item_name(item) + (f" ×{number(counts[item])}" if has_count else "")

    _name_items(ax, weights, profits, is_taken, name)
    canvas.legend(ax, key)
    return ax


def choices(subject: Subject) -> Axes:
    """Where groups are few, a line joins the undominated items of each."""
    problem, profits, weights = subject.problem, subject.floats("profits"), subject.floats("weights")
    groups, is_taken = problem.item_groups, np.zeros(problem.item_count, bool)
    is_taken[(problem.starts[:-1] + subject.choices)[subject.choices >= 0]] = True
    taken = f"{counted(is_taken.sum(), 'item')} from {counted(problem.group_count, 'group')}"
    ax = subject.axes(f"{taken}, {subject.load_text(weights[is_taken].sum())}", "weight", "profit")
    key = _scatter(ax, weights, profits, is_taken)
    names = [canvas.name_of(problem.group_names, at, 18, "group ") for at in range(problem.group_count)]
    lines = []
    for group in range(problem.group_count if problem.group_count <= len(COLOURS) else 0):
        own = np.flatnonzero(groups == group)
        own = own[np.lexsort((-profits[own], weights[own]))]
        own = own[profits[own] == np.maximum.accumulate(profits[own])]  # no lighter one earns more
        (line,) = ax.plot(weights[own], profits[own], lw=1, zorder=1, **line_style(group))
        lines.append((names[group], line))

    def name(item: int) -> str:
        return f"{names[groups[item]]}: {subject.item_name(item)}"

    _name_items(ax, weights, profits, is_taken, name, 12)
    canvas.legend(ax, [*key.items(), *lines], 5)
    return ax


def coins(subject: Subject) -> Axes:
    problem, values, used = subject.problem, subject.floats("weights"), np.flatnonzero(subject.x)

    def name(coin: int) -> str:
        return subject.item_name(coin) if problem.names else number(values[coin])

    def note(coin: int) -> str:
        return f"{number(subject.x[coin])} × {number(values[coin])}"

    summary = (
        f"{number(problem.capacity, 10)} paid with {len(used):,} of {counted(len(values), 'kind')} of coin"
    )
    return _bars(subject, used[np.argsort(-values[used])], (summary, "coins used", "coin"), name, note)


def entries(subject: Subject) -> Axes:
    """For a problem that names no picture of its own."""
    values = subject.x.ravel()
    used, is_named = np.flatnonzero(values), len(subject.problem.flat_names or ()) == len(values)
    return _bars(
        replace(subject, x=values),
        used,
        (f"{len(used):,} of {counted(len(values), 'entry')} not zero", "x", ""),
        subject.item_name if is_named else lambda at: f"#{at}",
        lambda at: number(values[at]),
    )


def variables(subject: Subject) -> Axes:
    model, used = subject.problem, np.flatnonzero(subject.x)
    return _bars(
        subject,
        used,
        (f"{len(used):,} of {counted(model.variable_count, 'variable')} not zero", "value", ""),
        lambda column: canvas.short(model.variable_label(column)),
        lambda column: number(subject.x[column]),
    )


def _bars(
    subject: Subject,
    shown: Ints,
    texts: tuple[str, str, str],
    name: Callable[[int], str],
    note: Callable[[int], str],
) -> Axes:
    ax, values = subject.axes(*texts, rows=len(shown)), subject.x[shown]
    if len(shown) > _MOST_BARS:
        ax.stairs(values, np.arange(len(shown) + 1) - 0.5, orientation="horizontal", fill=True, color=CHOSEN)
    else:
        ax.barh(range(len(shown)), values, 0.7, color=CHOSEN)
        for row, at in enumerate(shown):
            canvas.write(ax, note(at), (max(values[row], 0), row), (4, 0), ha="left")
    ax.margins(x=0.15)
    ax.set_ylim(max(len(shown), 1) - 0.4, -0.6)
    canvas.plain_numbers(ax.xaxis, whole=bool((values % 1 == 0).all()))
    canvas.name_ticks(ax.yaxis, len(shown), lambda row: name(shown[row]), _MOST_BARS)
    return ax


def _scatter(ax: Axes, weights: Floats, profits: Floats, is_taken: Flags) -> dict[str, Any]:
    def size(count: int) -> float:
        return float(np.clip(420 / np.sqrt(count + 1), 5, 42))

    out, small = ~is_taken, size(len(weights))
    left_out = ax.scatter(
        weights[out], profits[out], small, LEFT_OUT, marker="x", lw=small / 50 + 0.35, zorder=2
    )
    taken = ax.scatter(weights[is_taken], profits[is_taken], size(is_taken.sum()), CHOSEN, lw=0, zorder=3)
    low, high = profits.min(initial=0), profits.max(initial=0)
    margin = 0.08 * (high - low) or 1
    ax.set(xlim=(0, 1.08 * weights.max(initial=0) or 1), ylim=(low - margin * (low < 0), high + margin))
    for points in (left_out, taken):
        points.set(clip_on=False, in_layout=False)
    canvas.plain_numbers(ax.xaxis, ax.yaxis)
    return {"taken": taken, "left out": left_out}


def _name_items(
    ax: Axes,
    weights: Floats,
    profits: Floats,
    is_taken: Flags,
    name: Callable[[int], str],
    few: int = _MOST_NAMES,
) -> None:
    """All of a few items; else the taken ones, if those are few."""
    named = np.argsort(~is_taken, kind="stable") if len(weights) <= few else np.flatnonzero(is_taken)
    if len(named) <= _MOST_NAMES:
        canvas.name_points(ax, np.column_stack([weights, profits])[named], lambda at: name(named[at]))


def _critical(profits: Floats, weights: Floats, copies: Floats, capacity: float) -> int | None:
    """The first item, by profit per weight, of which not all copies fit."""
    useful = np.flatnonzero((profits > 0) & (weights > 0))
    order = useful[np.argsort(-profits[useful] / weights[useful], kind="stable")]
    beyond = order[np.cumsum(weights[order] * copies[order]) > capacity * (1 + 1e-14)]
    return int(beyond[0]) if len(beyond) else None
