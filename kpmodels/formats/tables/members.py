"""The resources, containers, periods or groups of a problem, and their capacities, wherever they are given."""

import re
from dataclasses import replace
from typing import Any

from kpmodels.base.errors import InvalidProblemError, UsageError, unknown_name
from kpmodels.base.text import counted, quoted
from kpmodels.formats.tables import totals
from kpmodels.formats.tables.book import Book
from kpmodels.formats.tables.capacities import number, several_capacities
from kpmodels.formats.tables.cell_numbers import Cells
from kpmodels.formats.tables.grid import as_name, filled, shown
from kpmodels.formats.tables.headers import RARER, Index, likeness
from kpmodels.formats.tables.numerals import Notation
from kpmodels.formats.tables.settings import Setting, entries_of
from kpmodels.problems.common.fields import as_list
from kpmodels.problems.common.tables import Axis, Role

_DIGITS = re.compile(r"\d{1,18}", re.ASCII)


def one_value(cells: Cells) -> Any:
    """The number that cells repeat, once they are read."""
    for at, value in enumerate(cells.values):
        if value != cells.values[0]:
            raise cells.error(
                at, f"is {quoted(value)} here, but {quoted(cells.values[0])} above; it must be one"
            )
    return cells.values[0]


def repeated_column(book: Book, role: Role) -> int | None:
    """A column of the items that repeats a capacity, or a family's setup cost."""
    return book.items.claim(replace(role, rarer=(), is_optional=True))


def _by_time(periods: list[str]) -> list[str] | None:
    """Names of one form with one number, a year first (2030-02-01), or a number and a year (Q1 2030)."""
    if len(periods) <= 1:
        return periods
    if len({_DIGITS.sub("#", period) for period in periods}) > 1:
        return None
    numbers = {period: _DIGITS.findall(period) for period in periods}
    columns = list(zip(*numbers.values(), strict=True))
    is_year = [all(len(digits) == 4 for digits in column) for column in columns]
    if is_year == [False, True]:
        return sorted(periods, key=lambda period: [int(digits) for digits in numbers[period][::-1]])
    if len(columns) == 1 or any(is_year[:1]):
        return sorted(periods, key=lambda period: [int(digits) for digits in numbers[period]])
    return None


class Members:
    """The caller's capacities come first, then the axis's own table, a setting, and a column of the items."""

    def __init__(self, book: Book, axis: Axis, totals_rule: str | None = None) -> None:
        self.book, self.axis, self.noun = book, axis, axis.key.name
        self.labels: list[str] | None = None
        self.inner: Members | None = None  # the periods of a table of supplies
        self._values: dict[Role, list[Any]] = {}  # numbers, lists of them, or cells yet to be read
        self._repeated: dict[Role, int] = {}
        self._size: int | None = None
        self._row_columns: list[int] = []  # of a row of capacities among the items
        if axis.values and book.side:
            self._read_own_table(totals_rule)
        if axis is book.layout.axis:
            self._read_capacities(axis.values[0])
        has_labels = book.layout.member_field or book.layout.has_pairs or axis is book.layout.group
        for role in (role for role in axis.values if role not in self._values):
            if not has_labels or (column := repeated_column(book, role)) is None:
                raise self._missing(role)
            self._repeated[role] = column

    @property
    def count(self) -> int | None:
        return self._size if self.labels is None else len(self.labels)

    def spread(self, role: Role) -> list[int]:
        """The items' columns for a role that has one for each member."""
        items = self.book.items
        if self._repeated:
            raise self._missing(next(iter(self._repeated)))
        if (
            self.labels
            and self.book.layout.has_pairs
            and role.field == "weights"
            and items.has_just_one(role)
        ):
            column = items.claim(role)
            assert column is not None
            return [column] * len(self.labels)
        aligned = self._row_columns and self.labels is None and not self.book.layout.has_pairs
        columns = (aligned and items.claim_these(role, self._row_columns)) or items.claim_each(
            role, self.labels, self.count
        )
        self._name(list(columns))
        return list(columns.values())

    def places(self, column: int) -> list[int]:
        """The member of each row, from the column that names it."""
        items = self.book.items
        owners = items.labels(column, self.axis.key, "above" in self.book.options.empty_rules)
        distinct = list(dict.fromkeys(owners))
        if self.labels is None:
            self._name(self._in_order(distinct, column))
            self._note_lookalikes(distinct)
        assert self.labels is not None
        index = Index(dict(enumerate(self.labels)))
        found = {owner: index.find(owner) for owner in distinct}
        for owner in (owner for owner in distinct if len(found[owner]) != 1):
            row = items.rows[owners.index(owner)]
            raise items.grid.error(row, column, unknown_name(self.noun, owner[:60], self.labels))
        places = [found[owner][0] for owner in owners]
        for role, at in self._repeated.items():
            rows: list[list[int]] = [[] for _ in self.labels]
            for row, place in zip(items.rows, places, strict=True):
                rows[place].append(row)
            given = [[row for row in some if items.cell(row, at) != ""] or some[:1] for some in rows]
            self._values[role] = [self.book.want(items, at, role, some) for some in given]
        return places

    def check_order(self) -> None:
        """Budgets carry forward, so periods must follow time. Without years, their numbers may wrap around."""
        labels = self.labels or []
        if self.noun != "period" or _by_time(labels) in (None, labels):
            return
        if any(len(digits) == 4 for digits in _DIGITS.findall(labels[0])):
            raise InvalidProblemError(
                f"{self.book.items.grid.origin}: the periods {shown(labels)} are not in the order of time; "
                "put the earliest first"
            )
        self.book.notes.append(f"taking the periods in the order {shown(labels)}")

    def fields(self, notation: Notation) -> dict[str, Any]:
        """The problem's fields, once the numbers are read."""
        is_numbered = self.labels == [str(at) for at in range(self.count or 0)]
        values = {role.field: _settled(values, notation) for role, values in self._values.items()}
        return {self.axis.key.field: None if is_numbered else self.labels, **values}

    def _name(self, labels: list[str]) -> None:
        if self.count not in (None, len(labels)):
            raise self.book.items.error(
                f"the table has {counted(len(labels), self.noun)} ({shown(labels)}), but there are numbers for "
                f"{self.count:,}; give one for each, as in --capacity NAME=NUMBER,... (or capacity=)"
            )
        self.labels = labels

    def _note_lookalikes(self, labels: list[str]) -> None:
        first: dict[str, str] = {}
        for label in labels:
            if (twin := first.setdefault("".join(label.casefold().split()), label)) != label:
                self.book.notes.append(
                    f"taking {shown([twin, label])} as two {self.noun} names; if they are one, spell them alike"
                )
                return

    def _in_order(self, owners: list[str], column: int) -> list[str]:
        """Groups and agents come as they appear. Periods must be numbered or dated, since their order matters."""
        if self.noun != "period":
            if self._size is not None:
                self.book.notes.append(f"taking the capacities in the order {shown(owners)}")
            return owners
        if (ordered := _by_time(owners)) is None:
            if self._size is not None:
                raise self.book.items.error(
                    f"cannot tell the order of the periods {shown(owners)}; "
                    "give it with their budgets, as in --capacity NAME=NUMBER,... (or capacity=)",
                    column,
                )
            self.book.notes.append(f"taking the periods in the order {shown(owners)}")
            return owners
        if self._size and len(owners) < self._size and all(map(_DIGITS.fullmatch, owners)):
            numbers = [int(owner) for owner in owners]  # some periods have no item
            for first in (0, 1):
                fits = all(first <= number < first + self._size for number in numbers)
                if fits and (self._size if first else 0) in numbers:
                    return [str(first + at) for at in range(self._size)]
        return ordered

    def _read_own_table(self, totals_rule: str | None) -> None:
        book, table = self.book, self.book.side
        assert table is not None
        key = table.claim_key(self.axis.key)
        totals.settle_labelled(table, [key], totals_rule)
        table.check_widths()
        self.labels = table.labels(key, self.axis.key, False)
        seen = set()
        for row, label in zip(table.rows, self.labels, strict=True):
            if label in seen:
                raise table.grid.error(row, key, f"the {self.noun} {quoted(label)} is listed twice")
            seen.add(label)
        for role in self.axis.values:
            if role.per:
                self.inner = Members(book, role.per)
                columns = table.claim_each(role, None, None, or_any=True)
                self.inner.labels = list(columns)
                self._values[role] = [
                    [book.want(table, at, role, [row]) for at in columns.values()] for row in table.rows
                ]
            elif (column := table.claim(role)) is not None:
                self._values[role] = [book.want(table, column, role, [row]) for row in table.rows]

    def _read_capacities(self, role: Role) -> None:
        book, setting = self.book, self.book.settings.get("capacity")
        if setting and setting.grid is book.items.grid and setting.row > book.items.top:
            self._row_columns = list(setting.cells)
        if book.options.capacity is None:
            if setting and role not in self._values and not role.per:
                self._values[role], self._size = list(book.want_setting(setting, role)), len(setting.cells)
                self.labels = self.labels or self._labels_above(setting)
            return
        names, values = several_capacities(book.options.capacity)
        if role.per:
            values = [
                [each]
                if isinstance(each, str) or not hasattr(each, "__len__")
                else list(as_list("capacity", each))
                for each in values
            ]
            self.inner = self.inner or Members(book, role.per)
            self.inner._size = len(values[0]) if values else None
        if self.labels is None:
            self.labels, self._values[role], self._size = names, values, len(values)
        elif names is None:
            if len(values) != len(self.labels):
                raise UsageError(f"the capacity must have a number for each of {shown(self.labels)}")
            self._values[role] = values
        else:
            index = Index(dict(enumerate(self.labels)))
            for name, value in zip(names, values, strict=True):
                if not index.find(name):
                    raise UsageError(unknown_name(self.noun, name, self.labels))
                self._values[role][index.find(name)[0]] = value

    def _labels_above(self, setting: Setting) -> list[str] | None:
        """A row of capacities may stand under a row of their names."""
        if self._row_columns or not setting.row:
            return None
        above, columns = setting.grid.rows[setting.row - 1], list(setting.cells)
        titles = [above[column] for column in filled(above) if column not in columns]
        if len(filled(above)) - len(titles) < len(columns) or any(
            likeness(self.axis.key, each) > RARER for each in titles
        ):
            return None
        labels = [as_name(above[column]) for column in columns]
        if not len(set(labels)) == len(labels) > 1:
            return None
        self.book.mark_read(entries_of(setting.grid, setting.row - 1)[0])
        return labels

    def _missing(self, role: Role) -> InvalidProblemError:
        title = (
            f"{role.name} 1, {role.name} 2, ..." if role.per else ", ".join(v.name for v in self.axis.values)
        )
        table = f"add a table with the header '{self.noun}, {title}'"
        example = "A=10,20 --capacity B=30,40" if role.per else "10,20 or --capacity A=10,B=20"
        way = f"use --capacity {example} (or capacity=)"
        if self.axis is not self.book.layout.axis:
            way = f"add a column {role.name!r}"
        return InvalidProblemError(
            f"{self.book.items.grid.origin}: the {role.name} of each {self.noun} is missing; {way}, or {table}"
        )


def _settled(value: Any, notation: Notation) -> Any:
    if isinstance(value, list):
        return [_settled(each, notation) for each in value]
    if isinstance(value, str):
        return number(value, notation)
    return one_value(value) if isinstance(value, Cells) else value
