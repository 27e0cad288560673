"""Pabulib's format for participatory budgeting, read as: most votes within the budget."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from kpmodels.base.numbers import Rational, parse_number, to_rational
from kpmodels.base.text import counted, listed, quoted
from kpmodels.formats.format import Format
from kpmodels.formats.source import ParseError, Source, is_number, line_of
from kpmodels.problems.kp.problem import Knapsack
from kpmodels.problems.mdkp.problem import MultidimensionalKnapsack
from kpmodels.problems.problem import Problem
from kpmodels.rules.problem import with_rules

_SECTIONS = ("META", "PROJECTS", "VOTES")
_START = re.compile(r'\s*+"?META"?[;\s]*\n', re.IGNORECASE)
_VOTE_TYPES = ("approval", "choose-1", "cumulative", "scoring", "ordinal")
_GROUPS = {"category": "categories", "neighborhood": "neighborhoods"}  # a column, and the key that lists it
# These describe the election or bound a single ballot. None of them bounds what is funded.
_HARMLESS_KEYS = re.compile(
    r"description|country|unit|subunit|(sub)?districts?|instance|edition|language|currency|date_\w+|rule"
    r"|comment|acknowledge?ments|experimental|fully_funded|leftover_budget|categories|neighborhoods"
    r"|(min|max)_(length|points|sum_points|sum_cost)(_per_category)?|scoring_fn|default_score"
)
_LIMITING_KEY = re.compile(r"budget|limit|quota|threshold|(^|_)(min|max|cap)")
_HARMLESS_COLUMNS = ("selected", "votes", "score", "latitude", "longitude", "public_id", "district")
_RULING_COLUMN = re.compile(r"mandat|requir|depend|conflict|exclu|either|must|budget|cost|quantit")
_MARKS = frozenset(("", "0", "1", "x", "y", "n", "yes", "no", "true", "false"))

_Cell = tuple[int, str]  # with its line


@dataclass
class _Section:
    line: int
    header: list[str] = field(default_factory=list)
    rows: list[tuple[int, list[str]]] = field(default_factory=list)


def _sections(source: Source) -> list[_Section]:
    sections: list[_Section] = []
    reader = csv.reader(io.StringIO(source.text), delimiter=";", skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if not cells:
                continue
            if len(cells) == 1 and cells[0].upper() in _SECTIONS[len(sections) :][:1]:
                sections.append(_Section(reader.line_num))
            elif not sections or (len(cells) == 1 and cells[0].upper() in _SECTIONS):
                order = "the sections are META, PROJECTS and VOTES, once each"
                raise source.error(reader.line_num, f"found {quoted(cells[0])}, but {order}")
            elif sections[-1].header:
                sections[-1].rows.append((reader.line_num, cells))
            else:
                sections[-1].header = [cell.lower() for cell in cells]
    except csv.Error:
        raise source.error(reader.line_num, "a field is too long; is a quotation mark left open?") from None
    if len(sections) < 2:
        raise source.error(max(reader.line_num, 1), "the file ends before the section PROJECTS")
    return [*sections, _Section(reader.line_num)][:3]


class _Election:
    """Keys and columns are taken as they are used, so that what is left can be named."""

    def __init__(self, source: Source) -> None:
        self._source = source
        meta, self._projects, self._ballots = _sections(source)
        self._meta: dict[str, _Cell] = {}
        for line, (key, *values) in (
            meta.rows if meta.header[:1] == ["key"] else [(2, meta.header), *meta.rows]
        ):
            if not values:  # the format's own example has `rule: greedy`
                key, *values = map(str.strip, key.split(":", 1))
            if key.lower() in self._meta:
                raise source.error(line, f"the key {quoted(key)} is given twice")
            self._meta[key.lower()] = line, ";".join(values)
        self._unused = [name for name in self._projects.header if name]
        for name in source.ignored:
            if self._meta.pop(name.lower(), None) is None and name.lower() not in self._unused:
                raise source.error(meta.line, f"there is no key or column {quoted(name)} to ignore")
            self._unused = [other for other in self._unused if other != name.lower()]
        self._columns = set(self._unused)

    def problem(self) -> Problem:
        self._require_count("num_projects", self._projects, "project")
        ids = self._ids()
        costs = [self._number(cell, "the cost") for cell in self._column("cost")]
        values, names = self._values(ids), self._names(ids)
        budget = self._number(self._key("budget"), "the budget")
        limits = [limit for column in _GROUPS for limit in self._group_budgets(column, costs)]
        problem: Problem
        if limits:
            labels, rows, budgets = zip(("budget", costs, budget), *limits, strict=True)
            problem = MultidimensionalKnapsack(values, rows, budgets, names=names, resource_names=labels)
        else:
            problem = Knapsack(values, costs, budget, names=names)
        excluded = self._ineligible(values, costs)
        self._account_for_the_rest()
        return with_rules(problem, exclude=excluded) if excluded else problem

    def _key(self, key: str) -> _Cell:
        if key not in self._meta:
            raise self._source.error(self._projects.line, f"META has no key {key!r}")
        return self._meta.pop(key)

    def _optional(self, key: str) -> Rational | None:
        cell = self._meta.pop(key, (0, ""))
        return self._number(cell, key, signed=True) if cell[1] else None

    def _column(self, name: str, section: _Section | None = None) -> list[_Cell]:
        if section is None:
            section, self._unused = self._projects, [other for other in self._unused if other != name]
        if section.header.count(name) != 1:
            title = "PROJECTS" if section is self._projects else "VOTES"
            raise self._source.error(section.line, f"{title} must have one column {name!r}")
        at, width = section.header.index(name), len(section.header)
        for line, cells in section.rows:
            if len(cells) > width:
                cause = f"{counted(len(cells), 'field')} under {width} headers; quote a field that holds a ;"
                raise self._source.error(line, cause)
        return [(line, cells[at] if at < len(cells) else "") for line, cells in section.rows]

    def _number(self, cell: _Cell, what: str, signed: bool = False) -> Rational:
        line, word = cell
        try:
            if re.fullmatch(r"[1-9]\d{0,2}[,.]\d{3}", word) and what in ("the cost", "the budget"):
                raise ValueError(
                    "the mark may be decimal or for thousands; write it without, or with 2 or 4 places"
                )
            value = to_rational(parse_number(word.replace(",", ".")))
            if value < 0 and not signed:
                raise ValueError("it must not be negative")
        except ValueError as error:
            raise self._source.error(line, f"{what} is {quoted(word)}: {error}") from None
        return value

    def _require_count(self, key: str, section: _Section, noun: str) -> None:
        stated = self._optional(key)
        if stated is not None and stated != len(section.rows):
            last = section.rows[-1][0] if section.rows else section.line
            raise self._stop(
                last, f"{key} is {stated}, but the file has {counted(len(section.rows), noun)}", key
            )

    def _stop(self, line: int, cause: str, name: str) -> ParseError:
        advice = f"to go on without it, give --ignore {quoted(name)} (or ignore=)"
        return self._source.error(line, f"{cause}; {advice}")

    def _ids(self) -> dict[str, int]:
        ids: dict[str, int] = {}
        for line, word in self._column("project_id"):
            if word in ids:
                raise self._source.error(line, f"two projects have the id {quoted(word)}")
            ids[word] = len(ids)
        return ids

    def _names(self, ids: dict[str, int]) -> list[str] | None:
        if "name" not in self._columns:
            return None if all(word == str(at) for word, at in ids.items()) else list(ids)
        names = [name or word for word, (_, name) in zip(ids, self._column("name"), strict=True)]
        counts = Counter(names)
        return [
            name if counts[name] == 1 else f"{name} ({word})" for word, name in zip(ids, names, strict=True)
        ]

    def _values(self, ids: dict[str, int]) -> list[Rational]:
        """The official totals where PROJECTS has them, and else a count of the ballots."""
        line, kind = self._key("vote_type")
        if (kind := kind.lower()) not in _VOTE_TYPES:
            raise self._source.error(
                line, f"the vote_type {quoted(kind)} is none of {', '.join(_VOTE_TYPES)}"
            )
        is_approval = kind in ("approval", "choose-1")
        column = "votes" if is_approval and "score" not in self._columns else "score"
        if column not in self._columns:
            self._require_count("num_votes", self._ballots, "ballot")
            return self._tally(ids, kind, is_approval)
        self._meta.pop("num_votes", None)
        self._source.notes.append(f"a project is worth its {column}, as PROJECTS has it")
        return [self._number(cell, f"the column {column}", signed=True) for cell in self._column(column)]

    def _tally(self, ids: dict[str, int], kind: str, is_approval: bool) -> list[Rational]:
        votes = self._column("vote", self._ballots)
        has_points = not is_approval and (kind != "ordinal" or "points" in self._ballots.header)
        default = (self._optional("default_score") or 0) if kind == "scoring" else 0
        top = 0 if is_approval or has_points else self._top_points(len(ids))
        worth = (
            "approvals"
            if is_approval
            else "points"
            if has_points
            else f"Borda points ({top} for a first place)"
        )
        self._source.notes.append(f"a project is worth its {worth} in VOTES")
        totals: list[Rational] = [default * len(votes)] * len(ids)
        given = self._column("points", self._ballots) if has_points else votes
        for (line, vote), (_, text) in zip(votes, given, strict=True):
            chosen = _members(vote)
            points: list[Any] = [1] * len(chosen) if is_approval else [top - at for at in range(len(chosen))]
            if has_points:
                points = [
                    self._number((line, word), "a number of points", signed=True) for word in _members(text)
                ]
            if len(points) != len(chosen) or len(set(chosen)) != len(chosen):
                raise self._source.error(
                    line, "a ballot must name a project once, and give it one number of points"
                )
            for word, amount in zip(chosen, points, strict=True):
                if word not in ids:
                    raise self._source.error(line, f"there is no project {quoted(word)} in PROJECTS")
                totals[ids[word]] += amount - default
        return totals

    def _top_points(self, projects: int) -> Rational:
        line, function = self._meta.pop("scoring_fn", (0, ""))
        if function.lower() not in ("", "borda"):
            raise self._source.error(
                line, f"the scoring_fn {quoted(function)} is unknown; add a column score"
            )
        return min(self._optional("max_length") or projects, projects)

    def _group_budgets(
        self, column: str, costs: list[Rational]
    ) -> Iterator[tuple[str, list[Rational], Rational]]:
        """The name, the weights and the capacity of a resource for each category or neighbourhood."""
        key = f"budget_per_{column}"
        if key not in self._meta:
            return
        line, text = self._meta.pop(key)
        groups, budgets = _members(self._meta.pop(_GROUPS[column], (0, ""))[1]), _members(text)
        if len(groups) != len(budgets) or column not in self._columns:
            raise self._stop(
                line, f"{key} needs an amount for each of {_GROUPS[column]}, and a column {column}", key
            )
        cells = self._column(column)
        for at, word in cells:
            if word not in groups:
                raise self._stop(at, f"{quoted(word)} is not one of the {_GROUPS[column]} of {key}", key)
        for group, budget in zip(groups, budgets, strict=True):
            weights = [cost * (word == group) for cost, (_, word) in zip(costs, cells, strict=True)]
            yield group, weights, self._number((line, budget), key)

    def _ineligible(self, values: list[Rational], costs: list[Rational]) -> list[int]:
        excluded: set[int] = set()
        for key, amounts, sign in (
            ("min_project_score_threshold", values, 1),
            ("min_project_cost", costs, 1),
            ("max_project_cost", costs, -1),
        ):
            limit = self._optional(key)
            out = [
                at for at, amount in enumerate(amounts) if limit is not None and sign * (amount - limit) < 0
            ]
            if out:
                self._source.notes.append(f"{key} excludes {counted(len(out), 'project')}")
            excluded.update(out)
        return sorted(excluded)

    def _account_for_the_rest(self) -> None:
        for key, (line, value) in self._meta.items():
            is_amount = all(map(is_number, value.split(",")))
            if value and not _HARMLESS_KEYS.fullmatch(key) and (is_amount or _LIMITING_KEY.search(key)):
                raise self._stop(line, f"the key {quoted(key)} may limit what is funded, but is unknown", key)
        for name in [name for name in self._unused if name not in _HARMLESS_COLUMNS]:
            unused, words = self._unused, {word.lower() for _, word in self._column(name)}
            self._unused = unused
            if any(words) and (words <= _MARKS or _RULING_COLUMN.search(name)):
                cause = f"the column {quoted(name)} may limit what is funded, but is unknown"
                raise self._stop(self._projects.line + 1, cause, name)
        if unused := [*self._meta, *self._unused]:
            self._source.notes.append(f"unused keys and columns: {listed(unused, quoted, 40)}")


def _members(text: str) -> list[str]:
    return [word.strip() for word in text.split(",")] if text else []


def _write(problem: Knapsack) -> Iterator[str]:
    """One voter scores each project with its profit."""

    def text(number: Any) -> str:
        return re.sub(r"(\.\d{3})$", r"\g<1>0", line_of(number).strip())  # 1.250 might be a thousand

    ids = list(map(str, range(len(problem.weights))))
    columns = {"project_id": ids, "cost": list(map(text, problem.weights.tolist()))}
    if problem.names is not None:
        columns["name"] = list(problem.names)
    meta = {
        "num_projects": len(ids),
        "num_votes": 1,
        "budget": text(problem.capacity),
        "vote_type": "scoring",
    }
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=";", lineterminator="\n")
    writer.writerows([["META"], ["key", "value"], *meta.items()])
    writer.writerows([["PROJECTS"], list(columns), *zip(*columns.values(), strict=True)])
    points = line_of(*problem.profits.tolist(), separator=",").strip()
    writer.writerows([["VOTES"], ["voter_id", "vote", "points"], [1, ",".join(ids), points]])
    yield stream.getvalue()


PABULIB = Format(
    "pabulib",
    "kp",
    lambda source: bool(_START.match(source.text)),
    lambda source: [_Election(source).problem()],
    _write,
    has_keywords=True,
)
