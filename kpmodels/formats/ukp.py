"""PYAsUKP's format for the unbounded knapsack."""

import re
from collections.abc import Iterator

from kpmodels.formats.format import Format
from kpmodels.formats.source import Cursor, Source, is_number, line_of, lines_of
from kpmodels.problems.ukp.problem import UnboundedKnapsack

_START = re.compile(r"^[^\S\n]*+([nm][ \t]*+:|begin data)", re.MULTILINE | re.IGNORECASE)


def _parse(source: Source) -> list[UnboundedKnapsack]:
    """`n: N` (or `m: N`), `c: C`, then lines `weight profit` between `begin data` and `end data`.

    Comments start with `#`. A solver's report may follow, but no more data.
    """
    cursor = Cursor(source, re.sub("#.*", "", source.text).replace(":", " : "))
    cursor.expect("m" if cursor.peek_line()[:1] in (["m"], ["M"]) else "n", ":")
    count = cursor.count("the number of items")
    cursor.expect("c", ":")
    capacity = cursor.number("the capacity")
    cursor.expect("begin", "data")
    weights, profits = cursor.table(count, ["weight", "profit"])
    cursor.expect("end", "data")
    if cursor.left:
        report = source.text.split("\n", cursor.line_number - 1)[-1]
        words = cursor.peek_line()
        if _START.search(report) or (len(words) == 2 and all(map(is_number, words))):
            raise cursor.error("more data follows 'end data'; a file holds one instance")
        source.notes.append(f"skipping the solver's report, from line {cursor.line_number} on")
    return [UnboundedKnapsack(profits, weights, capacity)]


def _write(problem: UnboundedKnapsack) -> Iterator[str]:
    yield f"n: {len(problem.weights)}\nc: {line_of(problem.capacity)}begin data\n"
    yield from lines_of(problem.weights, problem.profits, separator="\t")
    yield "end data\n"


PYASUKP = Format(
    "pyasukp",
    "ukp",
    lambda source: bool(_START.search(source.text, 0, 100_000)),
    _parse,
    _write,
    has_keywords=True,
)
