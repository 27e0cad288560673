"""The bin packing formats of the OR-Library and of BPPLIB."""

from collections.abc import Iterator

from kpmodels.base.errors import InvalidProblemError, NotApplicableError
from kpmodels.formats.format import Format
from kpmodels.formats.multiple_kp import is_cut_off
from kpmodels.formats.source import Cursor, Source, is_number, line_of, lines_of, one_word
from kpmodels.problems.bpp.problem import BinPacking


def _parse_orlib(source: Source) -> list[BinPacking]:
    """The number of instances; for each, its name, `capacity n best`, and a line for each weight."""
    cursor, problems = Cursor(source), []
    for _ in range(cursor.count("the number of instances")):
        name = " ".join(cursor.line("the instance's name"))
        capacity, count = cursor.number("the capacity"), cursor.count("the number of items")
        cursor.number("the best known value")
        problems.append(BinPacking(cursor.table(count, ["weight"])[0], capacity, name=name))
    cursor.finish()
    return problems


def _write_orlib(problems: list[BinPacking]) -> Iterator[str]:
    """The best known value is written as n: a bin for each item."""
    yield line_of(len(problems))
    for problem in problems:
        _refuse_demands(problem)
        yield f"{one_word(problem.name)}\n{line_of(problem.capacity, len(problem.weights), len(problem.weights))}"
        yield from lines_of(problem.weights)


def _parse_bpplib(source: Source) -> list[BinPacking]:
    """`n`, the capacity, and a line for each weight.

    Its cutting stock files add a demand to each line, and so look like the dialect kplib of `kp`.
    """
    cursor = Cursor(source)
    count, capacity = cursor.count("the number of items"), cursor.number("the capacity")
    weights, *demands = cursor.table(count, ["weight", "demand"][: 2 if len(cursor.peek_line()) == 2 else 1])
    cursor.finish()
    try:
        return [BinPacking(weights, capacity, *demands)]
    except InvalidProblemError as error:  # a demand that is no count
        raise cursor.error(str(error)) from None


def _write_bpplib(problem: BinPacking) -> Iterator[str]:
    _refuse_demands(problem)
    yield from lines_of([len(problem.weights)])
    yield line_of(problem.capacity)
    yield from lines_of(problem.weights)


def _refuse_demands(problem: BinPacking) -> None:
    if problem.demands is not None:
        raise NotApplicableError("this format would lose the demands; use json")


def _resembles_orlib(source: Source) -> bool:
    return source.starts_with(1) and len(source.head) > 1 and not any(map(is_number, source.head[1][:1]))


def _resembles_bpplib(source: Source) -> bool:
    return source.starts_with(1, 1, 2) or (source.starts_with(1, 1, 1) and not is_cut_off(source))


ORLIB = Format("orlib-binpack", "bpp", _resembles_orlib, _parse_orlib, _write_orlib, holds_many=True)
BPPLIB = Format("bpplib", "bpp", _resembles_bpplib, _parse_bpplib, _write_bpplib)
