"""The OR-Library's two formats for the multidimensional knapsack."""

import re
from collections.abc import Iterator

from kpmodels.base.text import listed, quoted
from kpmodels.formats.format import Format
from kpmodels.formats.source import Cursor, Source, is_number, line_of, one_word
from kpmodels.problems.mdkp.problem import MultidimensionalKnapsack

_HEADING = re.compile(r"^[^\S\n]*+problem[^\S\n]++(\S++)[^\S\n]*+$", re.MULTILINE)


def _parse(source: Source) -> list[MultidimensionalKnapsack]:
    """The number of instances; for each, `n m optimum`, the profits, m rows of weights, and the capacities."""
    cursor, problems = Cursor(source), []
    for _ in range(cursor.count("the number of instances")):
        n, m = cursor.count("the number of items"), cursor.count("the number of resources")
        cursor.number("the optimum")
        profits = cursor.block(1, n, "the profits", signed=True)[0]
        weights, capacities = cursor.block(m, n, "the weights"), cursor.block(1, m, "the capacities")[0]
        problems.append(MultidimensionalKnapsack(profits, weights, capacities))
    cursor.finish()
    return problems


def _write(problems: list[MultidimensionalKnapsack]) -> Iterator[str]:
    """An optimum of 0 means that it is not given."""
    yield line_of(len(problems))
    for problem in problems:
        yield line_of(len(problem.profits), len(problem.capacities), 0)
        for row in (problem.profits, *problem.weights, problem.capacities):
            yield line_of(*row.tolist())


def _resembles(source: Source) -> bool:
    """A Jooken file starts alike, but with the id 0."""
    return source.starts_with(1, 3) and len(source.head) > 1 and source.head[1][0] != "0"


def _parse_second(source: Source) -> list[MultidimensionalKnapsack]:
    """For each instance `m n`, the profits, the capacities, m rows of weights, and the optimum.

    Comments start with `//`, and text may stand between instances. Where lines `problem NAME` head them,
    the text above the first is a preface, whose example is no instance.
    """
    text = re.sub("//.*", "", source.text)
    heading = _HEADING.search(text)
    if heading and not is_number(text.split(maxsplit=1)[0]) and text[: heading.start()].strip():
        lines = text.count("\n", 0, heading.start())
        text = "\n" * lines + text[heading.start() :]
        source.notes.append(f"skipping the preface, from {quoted(' '.join(source.head[0]))} to line {lines}")
    cursor, name, skipped = Cursor(source, text), None, []
    problems: list[MultidimensionalKnapsack] = []
    while cursor.left or not problems:
        if not cursor.left or is_number(cursor.peek_line()[0]):
            problems.append(_second_instance(cursor, name, source.is_guess))
            name = None
        elif found := _HEADING.match(line := " ".join(cursor.line("text"))):
            name = found[1]
        elif any(map(str.isalnum, line)):
            skipped.append(line)
    if name is not None:
        raise cursor.error(f"the file ends where the problem {quoted(name)} should be")
    if skipped:
        source.notes.append(f"skipping the text {listed(skipped, quoted, 5)}")
    return problems


def _second_instance(cursor: Cursor, name: str | None, is_guess: bool) -> MultidimensionalKnapsack:
    m, n = cursor.count("the number of resources"), cursor.count("the number of items")
    profits, capacities = (
        cursor.block(1, n, "the profits", signed=True)[0],
        cursor.block(1, m, "the capacities")[0],
    )
    weights = cursor.block(m, n, "the weights")
    # Other layouts have as many numbers: one with n before m, or an `orlib-gap` file that is cut off.
    if is_guess and (len(cursor.peek_line()) > 1 or not cursor.ends_line() or (cursor.is_ragged and m > n)):
        cursor.is_ragged = True
        raise cursor.error("the lines do not break where the parts end")
    cursor.number("the optimum")
    return MultidimensionalKnapsack(profits, weights, capacities, name=name)


def _write_second(problems: list[MultidimensionalKnapsack]) -> Iterator[str]:
    for problem in problems:
        if problem.name:
            yield f"problem {one_word(problem.name)}\n"
        yield line_of(len(problem.capacities), len(problem.profits))
        for row in (problem.profits, problem.capacities, *problem.weights):
            yield line_of(*row.tolist())
        yield "\n0\n"


def _resembles_second(source: Source) -> bool:
    """Lines of two numbers are a `kp` file's, unless there are just two items."""
    sizes, *rest = (" ".join(words).partition("//")[0].split() for words in source.head[:2])
    if len(sizes) == 2 and all(map(is_number, sizes)):
        return any(len(words) > 2 or str(len(words)) == sizes[1] or not words for words in rest)
    return bool(_HEADING.search(source.text, 0, 100_000))


ORLIB_2 = Format("orlib-mknap2", "mdkp", _resembles_second, _parse_second, _write_second, holds_many=True)
ORLIB = Format("orlib-mknap", "mdkp", _resembles, _parse, _write, holds_many=True)
