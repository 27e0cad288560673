"""The multiple knapsack format of Dell'Amico, Delorme, Iori and Martello."""

import re
from collections.abc import Iterator

from kpmodels.base.text import counted
from kpmodels.formats.format import Format
from kpmodels.formats.source import Cursor, Source, lines_of
from kpmodels.problems.multiple_kp.problem import MultipleKnapsack


def _parse(source: Source) -> list[MultipleKnapsack]:
    """`m`, `n`, a line for each capacity, and a line `weight profit` for each item."""
    cursor = Cursor(source)
    knapsacks, count = cursor.count("the number of knapsacks"), cursor.count("the number of items")
    (capacities,) = cursor.table(knapsacks, ["capacity"], "the capacities")
    if count and not cursor.left:
        raise cursor.error(
            f"the file ends after its capacities, with none of its {counted(count, 'item')}. If it is a bin "
            "packing with items larger than a bin, name the format bpplib with --format (or format=)"
        )
    weights, profits = cursor.table(count, ["weight", "profit"])
    cursor.finish()
    return [MultipleKnapsack(profits, weights, capacities)]


def _write(problem: MultipleKnapsack) -> Iterator[str]:
    yield from lines_of([len(problem.capacities), len(problem.weights)])
    yield from lines_of(problem.capacities)
    yield from lines_of(problem.weights, problem.profits, separator="\t")


def is_cut_off(source: Source) -> bool:
    """Without its items, it is laid out as a BPPLIB file. But then some "weight" is above the "capacity"."""
    words = source.words
    try:
        return 2 < len(words) == int(words[0]) + 2 and max(map(float, words[2:])) > int(words[1]) > 0
    except ValueError:
        return False


def _resembles(source: Source) -> bool:
    """It starts as a BPPLIB file does, but goes on with pairs."""
    return source.starts_with(1, 1, 1) and bool(
        re.search(r"\S[^\S\n]++\S", source.text) or is_cut_off(source)
    )


MULTIPLE_KP = Format("multiple-kp", "multiple-kp", _resembles, _parse, _write)
