"""How bounds and solutions improved while a method ran."""

from typing import Any

import numpy as np

from kpmodels.base.arguments import finite
from kpmodels.base.arrays import Floats
from kpmodels.base.bound import Bound
from kpmodels.base.errors import UsageError
from kpmodels.base.result import Result
from kpmodels.plots import canvas
from kpmodels.plots.bound_chart import named
from kpmodels.plots.canvas import Axes
from kpmodels.plots.palette import BOUND, CHOSEN, GREY, INK, line_style

Key = list[tuple[str, Any]]


def convergence(runs: Any, ax: Axes | None = None, *, optimum: float | None = None) -> Axes:
    """The bound at each iteration of a relaxation, or the best solution and bound of a solve over time.

    Column generation also shows the master's value, which meets the bound from the other side.

    Args:
        runs: A `Bound` or a `Result`; a list of either kind; or a dictionary of them by name.
        ax: The axes to draw on.
        optimum: A value to mark with a line.
    """
    members = named(runs)
    are_bounds = all(isinstance(each, Bound) for _, each in members)
    if not members or not (are_bounds or all(isinstance(each, Result) for _, each in members)):
        raise UsageError("convergence needs one or more bounds, or else one or more results")
    mark = None if optimum is None else finite("optimum", optimum)
    is_alone = len(members) == 1
    title = f"Convergence of {canvas.short(members[0][0], 40)}" if is_alone else "Convergence"
    ax = canvas.axes(ax, title, *(("iteration", "bound") if are_bounds else ("seconds", "objective")))
    key: Key = []
    for index, (name, each) in enumerate(members):
        draw = _iterations if are_bounds else _incumbents
        key += draw(ax, each, None if is_alone else canvas.short(name), line_style(index))
    if mark is not None:
        key.append((f"optimum {canvas.number(mark)}", ax.axhline(mark, color=INK, lw=1, ls=":")))
    if are_bounds:
        _ignore_wild_trials(ax)
        canvas.plain_numbers(ax.xaxis, whole=True)
    else:
        times = [time for line in ax.lines[: len(ax.lines) - (mark is not None)] for time in line.get_xdata()]
        canvas.log_scale(ax, "x", min(times) / 1.5, max(times) * 1.5)
        _ignore_early_bounds(ax, [each for _, each in members], mark)
    canvas.plain_numbers(ax.yaxis)
    canvas.legend(ax, key, 3)
    return ax


def _iterations(ax: Axes, bound: Bound, name: str | None, style: dict[str, Any]) -> Key:
    values = _floats(bound.history or [bound.value])
    steps, known = np.arange(1, len(values) + 1), values[~np.isnan(values)]
    # The final value is the best one, so it tells on which side better bounds lie.
    is_falling = not len(known) or abs(known.min() - bound.value) <= abs(known.max() - bound.value)
    best = (np.fmin if is_falling else np.fmax).accumulate(values)
    style = style if name else {"color": BOUND}
    (trials,) = ax.plot(steps, values, ".", ms=6 if len(steps) < 60 else 2.5, gid="trials")
    trials.set(color=style["color"] if name else GREY, alpha=0.3 if name else 1)
    (line,) = ax.step(steps, best, where="post", lw=1.8, **style)
    key = [(f"{name or 'best bound'}: {canvas.number(bound.value)}", line)]
    key += [] if name else [("bound of each iteration", trials)]
    if masters := getattr(bound, "master_history", ()):
        when, value = zip(*masters, (len(values), masters[-1][1]), strict=True)
        (line,) = ax.step(when, value, "--", where="post", lw=1.4, color=style["color"] if name else CHOSEN)
        line.set(marker="o", ms=3.5, markevery=slice(len(masters)))
        key.append((f"{name}: master" if name else "value of the master", line))
    return key


def _incumbents(ax: Axes, result: Result, name: str | None, style: dict[str, Any]) -> Key:
    events = [*result.history, (result.seconds, result.objective, result.bound)]
    seconds, objectives, bounds = (_floats(column) for column in zip(*events, strict=True))
    seconds = np.maximum.accumulate(np.maximum(seconds, 1e-6))
    key = []
    for values, noun, colour, look in (
        (objectives, "solution", CHOSEN, "o-"),
        (bounds, "bound", BOUND, "D--"),
    ):
        is_new = np.append(True, values[1:] != values[:-1])
        (line,) = ax.step(seconds, values, look, where="post", color=style["color"] if name else colour)
        line.set(ms=4.5, markevery=is_new.tolist(), mfc="none" if noun == "bound" else line.get_color())
        if not np.isnan(values[-1]):
            key.append((f"{name or 'best'} {noun}: {canvas.number(values[-1], 10)}", line))
    return key


def _ignore_wild_trials(ax: Axes) -> None:
    """One bad step can be far worse than the start, and would flatten all the rest."""
    trials, others = (
        _floats(
            [y for line in ax.lines if (line.get_gid() == "trials") == is_trial for y in line.get_ydata()]
        )
        for is_trial in (True, False)
    )
    if not np.isnan(others).all() and (span := np.nanmax(others) - np.nanmin(others)):
        low = max(np.nanmin([*trials, *others]), np.nanmin(others) - span)
        high = min(np.nanmax([*trials, *others]), np.nanmax(others) + span)
        ax.set_ylim(low - 0.05 * (high - low), high + 0.05 * (high - low))


def _ignore_early_bounds(ax: Axes, results: list[Result], mark: float | None) -> None:
    """A search may start from a trivial bound, far from all that follows."""
    found = [objective for result in results for _, objective, _ in result.history]
    kept = _floats([*found, *(end for result in results for end in (result.objective, result.bound)), mark])
    if not np.isnan(kept).all() and (span := np.nanmax(kept) - np.nanmin(kept)):
        low, high = ax.dataLim.intervaly
        low, high = max(low, np.nanmin(kept) - 2 * span), min(high, np.nanmax(kept) + 2 * span)
        ax.set_ylim(low - 0.05 * (high - low), high + 0.05 * (high - low))


def _floats(values: Any) -> Floats:
    """With NaN, which is not drawn, for what is missing or infinite."""
    floats = np.array(values, float)
    return np.where(np.isfinite(floats), floats, np.nan)
