"""What a method did, from its trace: the table, the lists of states, and the core. `trees.py` draws the tree."""

from typing import Any

import numpy as np

from kpmodels.base.errors import UsageError
from kpmodels.base.result import Result
from kpmodels.plots.canvas import Axes, axes, legend, matplotlib, name_ticks, number, short, write
from kpmodels.plots.palette import BLUE, GREY, RED, SKY
from kpmodels.trace.steps import Step, Trace, capacities_of

_MOST_WRITTEN_ROWS, _MOST_WRITTEN_COLUMNS, _MOST_WRITTEN_STATES = 25, 32, 16


def trace_of(source: Any) -> Trace:
    trace = getattr(source, "trace", source)
    if trace is None:
        raise UsageError("this result has no trace. Ask for one with trace=True")
    if not isinstance(trace, Trace):
        raise UsageError(f"this picture needs a trace, or a result with one, not a {type(source).__name__}")
    return trace


def title_of(trace: Trace, subject: str) -> str:
    return f"{trace.method}: {subject}{'; the trace is cut short' * trace.is_cut_short}"


def dp_table(trace: Result | Trace, *, ax: Axes | None = None) -> Axes:
    """A dynamic program's table, with the cells that are read on the way back."""
    trace = trace_of(trace)
    values, rows = np.array(trace.table(), float), trace.of("row")
    capacities, (height, width) = capacities_of(rows), values.shape
    is_written = height <= _MOST_WRITTEN_ROWS and width <= _MOST_WRITTEN_COLUMNS
    digits = max(len(number(value, 4)) for value in values.flat if np.isfinite(value)) if is_written else 0
    size = (max(5.5, 1.6 + width * (0.16 + 0.07 * digits)), 1.7 + 0.34 * height) if is_written else (7.2, 4.4)
    ax = axes(ax, title_of(trace, "the best value so far"), "capacity", "stage", size)

    shades = matplotlib("colors").LinearSegmentedColormap.from_list(
        "", ["white", SKY if is_written else BLUE]
    )
    image = ax.imshow(np.ma.masked_invalid(values), shades, aspect="auto", interpolation="nearest")
    if is_written:
        for (row, column), value in np.ndenumerate(values):
            write(ax, number(value, 4) if np.isfinite(value) else "–", (column, row))
    else:
        ax.figure.colorbar(image, ax=ax)
    name_ticks(ax.xaxis, width, lambda place: number(capacities[place], 4), _MOST_WRITTEN_COLUMNS)
    _name_stages(ax, rows)

    columns = {capacity: place for place, capacity in enumerate(capacities)}
    way = [(columns[step.weight], row) for row, step in _way_back(trace, rows) if step.weight in columns]
    _draw_way_back(ax, way, 17 if is_written else 5 if height < 60 else 2, has_line=not is_written)
    return ax


def state_lists(trace: Result | Trace, *, ax: Axes | None = None) -> Axes:
    """The states that each stage keeps, at their weights, with their values and the way back."""
    trace = trace_of(trace)
    stages = trace.of("states") or [step for step in trace.of("core") if step.size is not None]
    stages = stages or trace._required("states", "lists of states")
    longest = max(len(stage.weights or ()) for stage in stages)
    is_written = len(stages) <= _MOST_WRITTEN_ROWS and longest <= _MOST_WRITTEN_STATES
    size = 7.2, max(3, 1.6 + 0.45 * len(stages)) if is_written else 4.4
    ax = axes(
        ax,
        title_of(trace, "the states, with their values" if is_written else "the states"),
        "weight",
        "stage",
        size,
    )

    points = [(weight, row) for row, stage in enumerate(stages) for weight in stage.weights or ()]
    weights, places = np.array(points, float).reshape(-1, 2).T
    ax.scatter(weights, places, 20 if is_written else 3, BLUE, linewidths=0, rasterized=len(points) > 5000)
    crowded = np.ptp(weights) / 24 if points else 0
    for row, stage in enumerate(stages):
        if stage.weights is None and len(stages) <= _MOST_WRITTEN_ROWS:
            note = f"{stage.size:,} states, too many to keep"
            write(ax, note, (0.5, row), xycoords=ax.get_yaxis_transform(), color=GREY)
        last, is_above = -np.inf, True
        for weight, value in zip(stage.weights or (), stage.values or (), strict=True) if is_written else ():
            last, is_above = weight, abs(weight - last) > crowded or not is_above
            write(ax, number(value or 0, 4), (weight, row), (0, 9 if is_above else -10))
    ax.set_ylim(len(stages) - 0.4, -0.7)
    _name_stages(ax, stages)
    way = [(step.weight, row) for row, step in _way_back(trace, stages)]
    _draw_way_back(
        ax, [entry for entry in way if entry[0] in (stages[entry[1]].weights or ())], 9 if is_written else 5
    )
    return ax


def core_growth(trace: Result | Trace, *, ax: Axes | None = None) -> Axes:
    """The number of states as item after item enters the core, and where the best solution improves."""
    trace = trace_of(trace)
    sizes: list[int] = []
    stages: list[Step] = []
    records: dict[int, Any] = {}
    for step in trace:
        if step.kind == "core" and step.size is not None:
            stages.append(step)
            sizes.append(step.size)
        elif step.kind == "solution" and stages:
            records[len(stages) - 1] = step.objective
    if not stages:
        raise UsageError(
            f"in this trace of {trace.method}, no core grows item by item. Try the method 'core'"
        )
    ax = axes(ax, title_of(trace, "the growing core"), "as it enters the core", "states")
    ax.bar(range(len(sizes)), sizes, 0.8 if len(sizes) < 60 else 1, color=SKY)
    marks = ax.plot(list(records), [sizes[place] for place in records], "*", color=RED, markersize=10)
    for place in list(records)[-1:] if len(records) > 6 else records:
        write(ax, number(records[place]), (place, sizes[place]), (0, 11))
    ax.margins(y=0.12)
    ax.yaxis.get_major_locator().set_params(integer=True)
    labels = [short(stage.label or "", 14) for stage in stages]
    name_ticks(ax.xaxis, len(stages), labels.__getitem__, rotation=90 * (max(map(len, labels)) > 3))
    legend(ax, {"a better solution": marks[0]} if records else {})
    return ax


def _name_stages(ax: Axes, stages: list[Step]) -> None:
    name_ticks(ax.yaxis, len(stages), lambda place: short(stages[place].label or str(place)))


def _way_back(trace: Trace, stages: list[Step]) -> list[tuple[int, Step]]:
    """Each step back, with the place of its item's last stage."""
    places = {stage.item: place for place, stage in enumerate(stages)}
    return [(places[step.item], step) for step in trace.of("back") if step.item in places]


def _draw_way_back(ax: Axes, way: list[tuple[Any, int]], size: float, has_line: bool = True) -> None:
    if way:
        style = {"markersize": size, "markerfacecolor": "none", "linewidth": 1, "clip_on": False}
        marks = ax.plot(*zip(*way, strict=True), "o-" if has_line else "o", color=RED, **style)
        legend(ax, {"the way back": marks[0]})
