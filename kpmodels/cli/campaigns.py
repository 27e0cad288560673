"""The commands for many runs: `bench` and `warm-up`."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

import kpmodels
from kpmodels.base.errors import InvalidProblemError, UsageError
from kpmodels.base.files import read_text
from kpmodels.base.text import counted, quoted
from kpmodels.cli import options
from kpmodels.cli.methods import methods_in


def bench(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", show_default=False)],
    methods: Annotated[
        str,
        typer.Option(
            metavar="A,B", help="Names or module:function, with any options: sahni:k=2.", show_default=False
        ),
    ],
    time_limit: Annotated[
        float, typer.Option(metavar="S", help="Seconds, for each run.", show_default=False)
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="For records and reports.", show_default=False)],
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", help="Runs at once on this machine.", show_default="one for each core"),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster, in place of --workers.")
    ] = None,
    seeds: Annotated[
        str, typer.Option("--seeds", "--seed", metavar="0,1,2", help="Each gets a run of its own.")
    ] = "0",
    memory_limit: Annotated[int, typer.Option(metavar="MB", min=1, help="For each run.")] = 2000,
    option: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="For all the methods; may be repeated.")
    ] = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Do the stored runs again that gave no answer.")
    ] = False,
    best_known: Annotated[
        Path | None, typer.Option(metavar="CSV", help="With the columns file, best and perhaps instance.")
    ] = None,
    shift: Annotated[float, typer.Option(metavar="S", help="Of the geometric means of times.")] = 1.0,
    format: options.FormatName = None,
    instance: Annotated[
        int | None, typer.Option(metavar="K", help="Only this one of each file, from 0.", show_default="all")
    ] = None,
    sense: options.Sense = None,
) -> None:
    """Run methods on many instances, and report. After a stop, the same command goes on."""
    try:
        report = kpmodels.bench(
            _instances(files, format, instance, sense),
            methods_in(methods, with_options=True),
            time_limit,
            out,
            seeds=_seeds(seeds),
            options=options.parse_options(option, ()),
            memory_limit=memory_limit * 10**6,
            workers=workers,
            scheduler=scheduler,
            retry_failed=retry_failed,
            best_known=None if best_known is None else _best_known(best_known, files),
            shift=shift,
            progress=True,
        )
    except kpmodels.Interrupted as interrupt:
        print(interrupt.result)
        options.note("Interrupted. These runs are stored, and the same command goes on from them.")
        raise typer.Exit(130) from None
    print(report)
    options.note(f"wrote {out / 'results.csv'}, report.html and tables.tex")
    if report.contradictions:
        raise typer.Exit(1)


def warm_up(
    problems: Annotated[list[str] | None, typer.Argument(metavar="[PROBLEM...]", show_default="all")] = None,
) -> None:
    """Compile the solvers now, so that no first solve has to wait."""
    kpmodels.warm_up(*problems or (), progress=True)


def _instances(
    files: list[Path], format: str | None, instance: int | None, sense: str | None
) -> Iterator[Any]:
    from kpmodels.comparison.campaign.plan import Instance

    for file in dict.fromkeys(files):
        contents = options.contents_of(file, format, sense)
        for place in range(len(contents.instances)) if instance is None else [instance]:
            yield Instance.of(str(file), place, contents.pick(place))


def _seeds(text: str) -> list[int]:
    try:
        return [int(word) for word in text.split(",")]
    except ValueError:
        raise UsageError(f"--seeds takes whole numbers, such as 0,1,2, not {quoted(text)}") from None


def _best_known(path: Path, files: list[Path]) -> dict[tuple[str, int], Any]:
    """A row names its file by the path, or by any end of it."""
    by_end: dict[tuple[str, ...], set[Path]] = {}
    for file in files:
        parts = file.resolve().parts
        for end in {file.parts, *(parts[start:] for start in range(len(parts)))}:
            by_end.setdefault(end, set()).add(file)
    rows = csv.DictReader(read_text(path).splitlines(), skipinitialspace=True, restval="")
    rows.fieldnames = [name.strip().lower() for name in rows.fieldnames or ()]
    if not {"file", "best"} <= set(rows.fieldnames):
        raise InvalidProblemError(f"{path}, line 1: the columns file and best are needed, between commas")
    values = {}
    for row in rows:
        place, best = f"{path}, line {rows.line_num}", row["best"].strip()
        named = by_end.get(Path(row["file"].strip()).parts, set())
        if len(named) > 1:
            raise InvalidProblemError(f"{place}: {quoted(row['file'])} fits {counted(len(named), 'file')}")
        if None in row:
            raise InvalidProblemError(f"{place}: there are more cells than columns")
        try:
            for file in named if best else ():
                value = int(best) if best.lstrip("-").isdigit() else float(best)
                values[str(file), int(row.get("instance") or 0)] = value
        except ValueError:
            raise InvalidProblemError(f"{place}: best and instance must be numbers") from None
    if not values:
        raise InvalidProblemError(f"{path}: no row has a value for any of these files")
    return values
