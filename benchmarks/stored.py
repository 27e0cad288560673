"""The current results: a file in `results/` for each suite, with its table, command, commit and machine."""

import json
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import kpmodels

FOLDER = Path(__file__).with_name("results")

Rows = Sequence[Sequence[str]]


def load(name: str) -> dict[str, Any]:
    return json.loads((FOLDER / f"{name}.json").read_text("utf-8"))


def save(name: str, command: str, origin: dict[str, Any], header: Sequence[str], rows: Rows) -> None:
    """A line for each row, so that a diff shows which have moved."""
    facts = {"command": command, **origin, "header": header}
    lines = [f' "{key}": {json.dumps(value, ensure_ascii=False)},\n' for key, value in facts.items()]
    body = ",\n".join(f"  {json.dumps(row, ensure_ascii=False)}" for row in rows)
    (FOLDER / f"{name}.json").write_text(f'{{\n{"".join(lines)} "rows": [\n{body}\n ]\n}}\n', "utf-8")


def origin() -> dict[str, Any]:
    """This checkout's commit, and this machine without its name."""
    commit = _git("rev-parse", "--short", "HEAD") or "unknown"
    if _git("status", "--porcelain", "--", "../kpmodels", "*.py"):
        commit += " with changes"
    record = kpmodels.Record.of(kpmodels.solve(kpmodels.Knapsack([1], [1], 1)), "")
    machine = {name: record.machine[name] for name in ("processor", "cores")}
    names = [name for name in ("python", "numba", "cbcbox", "highspy") if name in record.versions]
    versions = {name: ".".join(record.versions[name].split(".")[:2]) for name in names}
    return {"commits": [commit], "machine": machine, "versions": versions}


def markdown(header: Sequence[str], rows: Rows) -> str:
    widths = [max(3, *map(len, column)) for column in zip(header, *rows, strict=True)]
    lines = [header, ["-" * width for width in widths], *rows]
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)


def _git(*arguments: str) -> str:
    command = ["git", *arguments]
    return subprocess.run(command, cwd=Path(__file__).parent, capture_output=True, text=True).stdout.strip()
