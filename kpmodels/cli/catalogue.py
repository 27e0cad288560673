"""The commands that need no file: `template`, `generate` and `methods`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import kpmodels
from kpmodels.base.text import table
from kpmodels.cli import options
from kpmodels.formats.files import to_text
from kpmodels.problems import generating
from kpmodels.problems.catalogue import PROBLEMS

_KEYS = f"One of: {', '.join(PROBLEMS)}."
_OTHER_TITLES = {"model": "any linear model", "rules": "any problem with side rules"}


def template(
    problem: Annotated[str, typer.Argument(metavar="PROBLEM", help=_KEYS, show_default=False)],
    output: options.Output = None,
    format: Annotated[str | None, typer.Option(metavar="F", show_default="by the ending, or csv")] = None,
) -> None:
    """Write a small filled-in table, to be edited and solved."""
    example = generating.template(problem)
    if output is not None and output.is_file():
        raise kpmodels.UsageError(f"{output} exists, and a template will not replace it")
    _deliver(example, output, format, "csv")


def generate(
    problem: Annotated[str, typer.Argument(metavar="PROBLEM", help=_KEYS, show_default=False)],
    instance_class: Annotated[
        str, typer.Option("--class", metavar="NAME", help="A wrong name lists the right ones.")
    ],
    n: Annotated[int, typer.Option("-n", metavar="N", help="The number of items, or of groups.")],
    seed: options.Seed = 0,
    option: options.Options = None,
    output: options.Output = None,
    format: Annotated[str | None, typer.Option(metavar="F", show_default="by the ending, or json")] = None,
) -> None:
    """Make a random instance of a class from the literature."""
    own = options.parse_options(option, ("problem", "instance_class", "n", "seed"))
    _deliver(kpmodels.generate(problem, instance_class, n, seed, **own), output, format, "json")


def _deliver(instance: Any, output: Path | None, format: str | None, usual_format: str) -> None:
    if output is None:
        pieces = to_text(instance, format or usual_format)
        sys.stdout.writelines(piece.replace("\r\n", "\n") for piece in pieces)
    else:
        kpmodels.write(instance, output, format)
        print(f"wrote {output}: {instance.title}, {instance.size_text()}")


def methods(
    problem: Annotated[
        str | None, typer.Argument(metavar="[PROBLEM]", help=_KEYS, show_default="all")
    ] = None,
    json: options.Json = False,
) -> None:
    """List the methods of one problem, or of all."""
    found = kpmodels.methods(problem)
    if json:
        shown = ("problem", "name", "kind", "source", "summary")
        options.print_json([{name: getattr(method, name) for name in shown} for method in found])
        return
    sections = []
    for key in dict.fromkeys(method.problem for method in found):
        rows = []
        for method in (method for method in found if method.problem == key):
            rows.append([method.name, method.kind, method.summary])
            rows += [["", "", f"({method.source})"]] * (problem is not None and method.name != "auto")
        title = PROBLEMS[key].kind.title if key in PROBLEMS else _OTHER_TITLES[key]
        sections.append(f"{key}: {title}\n{table(['method', 'kind', 'what it does'], rows, '<<<')}")
    print("\n\n".join(sections))
