"""The three text formats of 0-1 knapsack benchmarks."""

import re
from collections.abc import Iterator

import numpy as np

from kpmodels.formats.format import Format
from kpmodels.formats.source import Cursor, Source, line_of, lines_of, one_word
from kpmodels.problems.kp.problem import Knapsack

_PISINGER_HEADER = re.compile(r"^n \d.*\nc \d.*\nz \d.*\ntime \d", re.MULTILINE)
_KPLIB_START = re.compile(r"\n[0-9]{1,9}\n\S+\n\n\S")


def _parse_kp(source: Source) -> list[Knapsack]:
    """`n capacity`, a line `profit weight` for each item, and perhaps a line with a solution."""
    cursor = Cursor(source)
    count, capacity = cursor.count("the number of items"), cursor.number("the capacity")
    profits, weights = cursor.table(count, ["profit", "weight"])
    solution = cursor.peek_line()
    if count and len(solution) == count and set(solution) <= {"0", "1"}:
        cursor.line("the solution")
    cursor.finish()
    return [Knapsack(profits, weights, capacity)]


def is_surely_knapsack(source: Source) -> bool:
    """Whether a file that could be BPPLIB's cutting stock is kplib's instead.

    Its ending may say so. Or else it has all of kplib's blank lines, a capacity that binds, and a first
    column that is not sorted as BPPLIB's sizes are.
    """
    if source.path.lower().endswith(".kp"):
        return True
    if source.title or not _KPLIB_START.match(source.text):
        return False
    capacity, *numbers = map(float, source.words[1 : 2 + 2 * int(source.words[0])])
    if sum(numbers[1::2]) <= capacity or numbers[::2] == sorted(set(numbers[::2]), reverse=True):
        return False
    source.notes.append("taking this for kplib's 0-1 knapsack; for cutting stock, give --problem bpp")
    return True


def _write_kp(problem: Knapsack) -> Iterator[str]:
    yield line_of(len(problem.weights), problem.capacity)
    yield from lines_of(problem.profits, problem.weights)


def _write_kplib(problem: Knapsack) -> Iterator[str]:
    yield f"\n{len(problem.weights)}\n{line_of(problem.capacity)}\n"
    yield from lines_of(problem.profits, problem.weights)


def _parse_jooken(source: Source) -> list[Knapsack]:
    """`n`, a line `id profit weight` for each item, and the capacity."""
    cursor = Cursor(source)
    _, profits, weights = cursor.table(cursor.count("the number of items"), ["id", "profit", "weight"])
    capacity = cursor.number("the capacity")
    cursor.finish()
    return [Knapsack(profits, weights, capacity)]


def _write_jooken(problem: Knapsack) -> Iterator[str]:
    yield line_of(len(problem.weights))
    yield from lines_of(np.arange(len(problem.weights)), problem.profits, problem.weights)
    yield line_of(problem.capacity)


def _without_cells(text: str) -> str:
    """These files end in .csv, so a spreadsheet may have added quotes, separators and a `sep=` line."""
    text = re.sub(r'"([^",;\n]*+)"', r"\1", re.sub(r"\Asep=.\n", "\n", text))
    return text.replace(",", " ").replace(";", " ")


def _parse_pisinger(source: Source) -> list[Knapsack]:
    """For each instance: its name, the lines `n`, `c`, `z` and `time`, lines `index,profit,weight,x`, dashes."""
    cursor = Cursor(source, _without_cells(source.text))
    problems: list[Knapsack] = []
    while cursor.left or not problems:
        name = " ".join(cursor.line("the instance's name"))
        cursor.expect("n")
        count = cursor.count("the number of items")
        cursor.expect("c")
        capacity = cursor.number("the capacity")
        for ignored in ("z", "time"):
            cursor.expect(ignored)
            cursor.words(1, f"the value of {ignored}")
        _, profits, weights, _ = cursor.table(count, ["index", "profit", "weight", "x"])
        if cursor.left:
            cursor.expect("-----")
        problems.append(Knapsack(profits, weights, capacity, name=name))
    return problems


def _write_pisinger(problems: list[Knapsack]) -> Iterator[str]:
    """The format has places for an optimum and its solution. They get the empty solution."""
    for problem in problems:
        count = len(problem.weights)
        yield f"{one_word(problem.name)}\nn {count}\nc {line_of(problem.capacity)}z 0\ntime 0.00\n"
        yield from lines_of(
            np.arange(1, count + 1), problem.profits, problem.weights, np.zeros(count, int), separator=","
        )
        yield "-----\n\n"


def _resembles_jooken(source: Source) -> bool:
    """The ids tell it from an `orlib-mknap` file."""
    return len(source.head) > 1 and source.starts_with(1, 3) and source.head[1][0] in ("0", "1")


def _resembles_pisinger(source: Source) -> bool:
    """Its header tells, even below a title or beside more cells: as a table, it would get the wrong advice."""
    head = _without_cells(source.text[:2000]).lower()
    name, size, *_ = *filter(None, map(str.split, head.split("\n"))), [""], [""]
    has_size = size[0] == "n" and len(size) == 2 and size[1].isdigit()
    return name[0].startswith("knappi") or has_size or bool(_PISINGER_HEADER.search(head))


KP = Format(
    "kp",
    "kp",
    lambda source: source.starts_with(2, 2) or source.starts_with(1, 1, 2),
    _parse_kp,
    _write_kp,
    dialects={"unicauca": _write_kp, "kplib": _write_kplib},
)
JOOKEN = Format("jooken", "kp", _resembles_jooken, _parse_jooken, _write_jooken)
PISINGER = Format(
    "pisinger",
    "kp",
    _resembles_pisinger,
    _parse_pisinger,
    _write_pisinger,
    holds_many=True,
    has_keywords=True,
)
