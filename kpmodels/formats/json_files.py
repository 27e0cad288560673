"""Our own format: a problem's fields as a JSON object, or a list of such objects."""

import json
import re
from collections.abc import Iterator
from typing import Any

from kpmodels.base.errors import InvalidProblemError
from kpmodels.base.limits import MOST_NESTING
from kpmodels.base.numbers import SIZE_LIMITS, parse_number
from kpmodels.base.text import quoted
from kpmodels.formats.dicts import from_dict
from kpmodels.formats.format import Format
from kpmodels.formats.source import Source
from kpmodels.problems.problem import Problem

_BRACKET = re.compile(r'(?:[^"\[\]{}]++|"(?:[^"\\]++|\\.?)*+"?)*+(.?)')  # the next one outside a string
_LONG_NUMBER = re.compile(r"[0-9](?:[0-9.]{16}|[eE])")
_STEPS = {"[": 1, "{": 1, "]": -1, "}": -1}
_START = re.compile(r"\s*+([{\[]|(//.*+\s*+)++[{\[]|/\*|```json)")
_SLIPS = {  # each pattern starts at the last character that was understood, if there is one
    r".?(//|/\*|#)": "remove the comment",
    r".?```": "remove the code fence",
    r".?,\s*[\]}]|,[\]}]": "remove the last comma of the list or object",
    r".['\u2018\u201c\u201d\u201e]": 'use straight double quotes (")',
    r".(True|False|None)": "write true, false or null",
    r"}{": "put several problems in one list, [{...}, {...}]; the second starts",
}


def load(source: Source) -> Any:
    """Any JSON document, with every digit of its numbers."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise source.error(_line_of_key(source, key, 1), f"the field {quoted(key)} is given twice")
            found[key] = value
        return found

    _refuse_deep_nesting(source)
    parse_float = parse_number if _LONG_NUMBER.search(source.text) else float  # a float keeps any 15 digits
    try:
        return json.loads(source.text, parse_float=parse_float, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        ended = error.pos >= len(source.text.rstrip()) or error.msg.startswith("Unterminated")
        cause = (
            "the file ends in the middle of its JSON"
            if ended
            else f"not valid JSON: {_slip(source.text, error.pos) or error.msg} at column {error.colno}"
        )
        raise source.error(min(error.lineno, source.text.rstrip().count("\n") + 1), cause) from None
    except InvalidProblemError:
        raise
    except ValueError:
        long = re.search(r"(?<![\d.])[\d.]{400}|[eE][-+]?\d{12}", source.text)
        line = source.text.count("\n", 0, long.start() if long else 0) + 1
        raise source.error(line, f"a number has too many digits: {SIZE_LIMITS}") from None


def _slip(text: str, place: int) -> str:
    """What people type that JSON does not allow, where Python's own words would not name it."""
    around = text[:place].rstrip()[-1:] + text[place : place + 100]
    return next((cause for pattern, cause in _SLIPS.items() if re.match(pattern, around)), "")


def _refuse_deep_nesting(source: Source) -> None:
    if source.text.count("[") + source.text.count("{") <= MOST_NESTING:
        return
    depth = 0
    for found in _BRACKET.finditer(source.text):
        depth += _STEPS.get(found[1], 0)
        if depth > MOST_NESTING:
            line = source.text.count("\n", 0, found.end()) + 1
            raise source.error(line, f"the JSON is nested deeper than the limit of {MOST_NESTING} levels")


def _line_of_key(source: Source, key: str, skip: int) -> int:
    places = [match.start() for match in re.finditer(rf'"{re.escape(key)}"\s*:', source.text)]
    return source.text.count("\n", 0, places[min(skip, len(places) - 1)] if places else 0) + 1


def _parse(source: Source) -> list[Problem]:
    document = load(source)
    many = isinstance(document, list) and any(isinstance(member, dict) for member in document)
    problems = []
    for index, fields in enumerate(document if many else [document]):
        try:
            problems.append(from_dict(fields))
        except InvalidProblemError as error:
            # Our messages begin with the field's name, or quote it first.
            field = re.match(r"unknown (problem)|unknown [^']*'(\w+)|(\w+)", str(error))
            line = _line_of_key(source, field[field.lastindex or 0] if field else "problem", index)
            raise source.error(line, f"instance {index}: {error}" if many else str(error)) from None
    return problems


def _write(problems: list[Problem]) -> Iterator[str]:
    objects = []
    for problem in problems:
        lines = [
            f"  {json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}"
            for key, value in problem.to_dict().items()
        ]
        objects.append("{\n" + ",\n".join(lines) + "\n}")
    yield objects[0] + "\n" if len(objects) == 1 else "[" + ", ".join(objects) + "]\n"


JSON = Format(
    "json",
    None,
    lambda source: bool(_START.match(source.text)),
    _parse,
    _write,
    holds_many=True,
    has_keywords=True,
)
