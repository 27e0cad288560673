"""The OR-Library's format for generalized assignment. Its numbers do not tell the sense."""

import re
from collections.abc import Iterator

from kpmodels.base.errors import NotApplicableError
from kpmodels.formats.format import Format
from kpmodels.formats.source import Cursor, Source, line_of
from kpmodels.problems.gap.problem import GeneralizedAssignment

_SENSE = re.compile(r"(max|min)imi[sz]e", re.IGNORECASE)
_TYPES_A_TO_D = [(agents, items) for agents in (5, 10, 20) for items in (100, 200)]


def _parse(source: Source) -> list[GeneralizedAssignment]:
    """Perhaps a count; for each instance `m n`, m rows of profits, m rows of weights, and the capacities.

    A last line may say `maximise` or `minimise`.
    """
    cursor, instances = Cursor(source), []
    is_counted = len(cursor.peek_line()) == 1
    for _ in range(cursor.count("the number of instances") if is_counted else 1):
        m, n = cursor.count("the number of agents"), cursor.count("the number of items")
        if n and not m:
            raise cursor.error("there are items, but no agents", -1)
        profits, weights = cursor.block(m, n, "the profits", signed=True), cursor.block(m, n, "the weights")
        instances.append((profits, weights, cursor.block(1, m, "the capacities")[0]))
    stated = source.stated_sense
    if cursor.left == 1 and _SENSE.fullmatch(cursor.peek_line()[0]):
        stated = cursor.line("the sense")[0][:3].lower()
    cursor.finish()
    sense = source.sense or stated or _usual_sense(source, [each[0].shape for each in instances], is_counted)
    return [GeneralizedAssignment(*each, sense) for each in instances]


def _usual_sense(source: Source, sizes: list[tuple[int, ...]], is_counted: bool) -> str:
    """As their sources have it. The OR-Library's gapa to gapd start with a count too, so only their sizes tell."""
    sense = "max" if is_counted and sorted(sizes) != _TYPES_A_TO_D else "min"
    source.notes.append(f"the file does not hold its sense; taking {sense}imise (see --sense)")
    return sense


def _write_bare(problems: list[GeneralizedAssignment]) -> Iterator[str]:
    if len(problems) > 1:
        raise NotApplicableError("several instances need the dialect 'orlib'")
    yield line_of(*problems[0].weights.shape)
    for row in (*problems[0].profits, *problems[0].weights, problems[0].capacities):
        yield line_of(*row.tolist())


def _write_counted(problems: list[GeneralizedAssignment]) -> Iterator[str]:
    yield line_of(len(problems))
    for problem in problems:
        yield from _write_bare([problem])


def _write(problems: list[GeneralizedAssignment]) -> Iterator[str]:
    """In the dialect that reads back with the same sense; where neither would, a last line says it."""
    senses = {problem.sense for problem in problems}
    if len(senses) > 1:
        raise NotApplicableError("the format orlib-gap has one sense for all its instances; use json")
    yield from _write_counted(problems) if senses == {"max"} or len(problems) > 1 else _write_bare(problems)
    if len(problems) > 1 and (senses == {"min"} or len(problems) == len(_TYPES_A_TO_D)):
        yield f"{senses.pop()}imise\n"


def _resembles(source: Source) -> bool:
    if len(source.head) < 2 or source.starts_with(1):
        return len(source.head) > 1 and source.starts_with(1, 2)
    # A `kp` file starts with two numbers too, and so does one dialect of `mmkp`.
    is_narrow = source.head[0][-1] in ("1", "2")
    return source.starts_with(2) and (is_narrow or not any(len(words) <= 2 for words in source.head[1:2]))


_DIALECTS = {"orlib": _write_counted, "yagiura": _write_bare}
ORLIB = Format("orlib-gap", "gap", _resembles, _parse, _write, holds_many=True, dialects=_DIALECTS)
