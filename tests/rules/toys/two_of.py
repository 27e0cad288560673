"""A toy rule with only what every rule must have: at least two copies among these items."""

from dataclasses import dataclass
from typing import ClassVar

from kpmodels.base.text import listed
from kpmodels.rules.rule import Flag, Rule


@dataclass(frozen=True, eq=False)
class TwoOf(Rule):
    flags: ClassVar = {"two_of": Flag("--two-of", "A,B", "At least two among these.", str)}

    members: tuple[int, ...] = ()

    @classmethod
    def parse(cls, items, values):
        return cls(items, tuple(sorted({items.find("two_of", each) for each in values["two_of"]})))

    def stored(self):
        return {"two_of": tuple(map(self.items.reference, self.members))}

    @classmethod
    def from_flag(cls, value, reader):
        return reader.items(value)

    def violation(self, x, taken):
        return "two_of is broken" if taken[list(self.members)].sum() < 2 else ""

    def words(self):
        return [f"two of {listed(self.members, self.items.label)}"]

    def add_rows(self, rows):
        rows.add("two_of", rows.sums(1, 0, self.members) @ rows.copies, 2, None)
