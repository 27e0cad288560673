"""The commands that ask around the best solution: `best`, `curve` and `sensitivity`."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

import kpmodels
from kpmodels.base.errors import UsageError
from kpmodels.cli import options
from kpmodels.cli.rules import items_in
from kpmodels.dispatch.progress import compile_notice
from kpmodels.problems.problem import Problem
from kpmodels.rules.items import items_of

TimeLimit = Annotated[float | None, typer.Option(metavar="S", help="Seconds, for the whole answer.")]
Rows = Annotated[int, typer.Option(metavar="N", min=1, help="The most rows to print; --json has all.")]
_ROWS = 100


def best(
    file: options.File,
    format: options.FormatName = None,
    instance: options.Instance = None,
    sense: options.Sense = None,
    count: Annotated[
        int | None,
        typer.Option(
            "--count", "-k", metavar="K", min=1, help="At most this many.", show_default="10, or 100 optimal"
        ),
    ] = None,
    optimal: Annotated[bool, typer.Option("--optimal", help="Only those that tie with the best.")] = False,
    time_limit: TimeLimit = None,
    seed: options.Seed = 0,
    rows: Rows = _ROWS,
    json: options.Json = False,
) -> None:
    """The K best distinct solutions, or all optimal ones."""
    problem = _load(file, format, instance, sense)
    rank = kpmodels.questions.optimal_solutions if optimal else kpmodels.questions.best_solutions
    most = () if count is None else (count,)
    _answer(file, lambda: rank(problem, *most, time_limit=time_limit, seed=seed), rows, json)


def curve(
    file: options.File,
    format: options.FormatName = None,
    instance: options.Instance = None,
    sense: options.Sense = None,
    at: Annotated[
        str | None, typer.Option(metavar="C,D", help="These capacities, where the problem has one.")
    ] = None,
    scales: Annotated[
        str | None,
        typer.Option(metavar="F,G", help="These factors on its own.", show_default="seven, from 0.5 to 1.5"),
    ] = None,
    up_to: Annotated[
        str | None, typer.Option(metavar="C", help="Every step of the optimum, from capacity 0 to C.")
    ] = None,
    time_limit: TimeLimit = None,
    seed: options.Seed = 0,
    rows: Rows = _ROWS,
    json: options.Json = False,
) -> None:
    """The best value at other capacities or budgets."""
    if sum(given is not None for given in (at, scales, up_to)) > 1:
        raise UsageError("give only one of --at, --scales and --up-to")
    problem = _load(file, format, instance, sense, spare=up_to or (at and _words(at)[-1]))
    if at is not None and items_of(problem.base).capacity_field != "capacity":
        raise UsageError("--at is for a problem with one capacity; this one takes --scales")
    where: dict[str, Any] = {
        "capacities": _numbers(problem, "--at", at),
        "scales": _numbers(problem, "--scales", scales),
        "up_to": None if up_to is None else options.number_in(problem, "--up-to", up_to),
    }
    ask = kpmodels.questions.capacity_curve
    _answer(file, lambda: ask(problem, **where, time_limit=time_limit, seed=seed), rows, json)


def sensitivity(
    file: options.File,
    format: options.FormatName = None,
    instance: options.Instance = None,
    sense: options.Sense = None,
    items: Annotated[
        list[str] | None,
        typer.Option(metavar="A,B", help="Names, indices from 0, or GROUP:ITEM.", show_default="all"),
    ] = None,
    time_limit: TimeLimit = None,
    seed: options.Seed = 0,
    rows: Rows = _ROWS,
    json: options.Json = False,
) -> None:
    """For each item, the cost of forcing it in or out, and how far its profit may move."""
    problem = _load(file, format, instance, sense)
    chosen = [item for text in items for item in items_in(problem, text)] if items else None
    ask = kpmodels.questions.sensitivity
    _answer(file, lambda: ask(problem, chosen, time_limit=time_limit, seed=seed), rows, json)


def _load(
    file: Path, format: str | None, instance: int | None, sense: str | None, spare: str | None = None
) -> Any:
    problem = options.load(file, format, instance, sense, spare)
    if not isinstance(problem, Problem):
        raise UsageError(f"{file} holds a model, and this command is for problems")
    return problem


def _words(text: str) -> list[str]:
    """Numbers with decimal commas stand between semicolons."""
    return text.split(";" if ";" in text else ",")


def _numbers(problem: Any, flag: str, text: str | None) -> list[Any] | None:
    if text is None:
        return None
    words = _words(text)
    # In 1,000,2,000 the commas are meant in two ways.
    if any(len(word) == 3 and word.isdigit() and word.startswith("0") for word in words):
        raise UsageError(f"{flag} takes numbers between commas, so write them without thousands separators")
    return [options.number_in(problem, flag, word.strip()) for word in words]


def _answer(file: Path, ask: Callable[[], Any], rows: int, json: bool) -> None:
    try:
        with compile_notice():
            report = ask()
    except kpmodels.Interrupted as interrupt:
        report = interrupt.result
    if json:
        options.print_json(report.to_dict())
    else:
        print(f"{options.heading(file, report.problem)}\n\n{report.to_text(rows)}")
    if report.stop_reason == "interrupted":
        raise typer.Exit(130)
