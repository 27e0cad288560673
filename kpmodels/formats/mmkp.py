"""The three dialects of multiple-choice multidimensional knapsack files."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from kpmodels.base.errors import NotApplicableError
from kpmodels.formats.format import Format
from kpmodels.formats.source import Cursor, Source, line_of, lines_of
from kpmodels.problems.mmkp.problem import MultipleChoiceMultidimensionalKnapsack

_HIFI = re.compile(r"\s*\d+-\d+-\d+\s")
_MORE_DATA = re.compile(r"^[^\S\n]*+\d.*+\s++\d", re.MULTILINE)  # a solution is one line, below its label


def _parse(source: Source) -> list[MultipleChoiceMultidimensionalKnapsack]:
    """A header, the capacities, then each group's items as lines `profit weight ...`.

    - khan: `groups size resources`, and each group starts with its number. Solutions may follow.
    - hifi: the same header, no lines between groups, and `-` between all numbers.
    - mansi: `groups resources`, and each group starts with its size.
    """
    is_hifi = bool(_HIFI.match(source.text))
    text = source.text.replace("-", " ") if is_hifi else source.text
    data, label, solutions = text.partition("Solutions by")
    cursor = Cursor(source, data)
    is_mansi = len(cursor.peek_line()) == 2
    count = cursor.count("the number of groups")
    size = 0 if is_mansi else cursor.count("the size of a group")
    capacities = cursor.numbers(cursor.count("the number of resources"), "the capacities")
    if count > cursor.left:
        raise cursor.error(f"the file ends long before its {count:,} groups", cursor.left)
    profits, weights = [], []
    for group in range(count):
        if is_mansi:
            size = cursor.count("the size of a group")
        elif not is_hifi and cursor.count("the number of a group") != group + 1:
            raise cursor.error(f"expected the group's number, {group + 1}", -1)
        if not size:  # an empty group takes no room in the file, so it must take no work for each resource
            profits.append(np.zeros(0, np.int64))
            weights.append(np.zeros((0, len(capacities)), np.int64))
            continue
        columns = cursor.table(size, ["profit", *["weight"] * len(capacities)], f"group {group + 1}")
        profits.append(columns[0])
        weights.append(np.array(columns[1:]).reshape(len(capacities), size).T)
    cursor.finish()
    if label:
        line = data.count("\n") + 1
        if _MORE_DATA.search(solutions):
            raise source.error(
                line, "more data follows the solutions that start here; a file holds one instance"
            )
        source.notes.append(f"skipping the solutions, from line {line} on")
    return [MultipleChoiceMultidimensionalKnapsack(profits, weights, capacities)]


def _write(problem: MultipleChoiceMultidimensionalKnapsack, dialect: str = "mansi") -> Iterator[str]:
    sizes = {len(group) for group in problem.profits} or {0}
    if not problem.exactly_one:
        raise NotApplicableError("the format mmkp always takes exactly one item from each group; use json")
    if dialect != "mansi" and len(sizes) > 1:
        raise NotApplicableError(f"the dialect {dialect} needs groups of equal size; use the dialect mansi")
    if dialect == "hifi" and problem.exact("profits").lowest < 0:
        raise NotApplicableError("the dialect hifi has no negative numbers; use the dialect mansi")
    separator = "-" if dialect == "hifi" else " "
    yield line_of(
        problem.group_count,
        *(() if dialect == "mansi" else sizes),
        len(problem.capacities),
        separator=separator,
    )
    yield line_of(*problem.capacities.tolist(), separator=separator)
    for number, (profits, weights) in enumerate(zip(problem.profits, problem.weights, strict=True), 1):
        if dialect != "hifi":
            yield line_of(number if dialect == "khan" else len(profits))
        yield from lines_of(profits, *weights.T, separator=separator)


def _resembles(source: Source) -> bool:
    resources = source.head[0][-1]
    if not resources.isdecimal() or len(resources) > 9:
        return bool(_HIFI.match(source.text))
    return source.starts_with(3, int(resources)) or (
        len(source.head) > 1 and source.starts_with(2, int(resources), 1)
    )


_DIALECTS = {dialect: partial(_write, dialect=dialect) for dialect in ("khan", "hifi", "mansi")}
MMKP = Format("mmkp", "mmkp", _resembles, _parse, _write, dialects=_DIALECTS)
