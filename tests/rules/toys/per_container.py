"""A toy rule with a row for each container: none holds more than so many items."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from kpmodels.rules.rule import Flag, Rule


@dataclass(frozen=True, eq=False)
class PerContainer(Rule):
    flags: ClassVar = {"per_container": Flag("--per-container", "K", "The most items in a container.", int)}
    is_symmetric = True

    most: int | None = None

    @classmethod
    def merged(cls, old, new):
        return {"per_container": new.get("per_container", old.get("per_container"))}

    @classmethod
    def why_meaningless(cls, items):
        return "" if items.has_containers else "it has no containers"

    @classmethod
    def parse(cls, items, values):
        return cls(items, values["per_container"])

    def stored(self):
        return {"per_container": self.most}

    def violation(self, x, taken):
        return "per_container is broken" if np.bincount(x[x >= 0]).max(initial=0) > self.most else ""

    def words(self):
        return [f"at most {self.most} in each {self.items.option_noun}"]

    def add_rows(self, rows):
        x = rows.by_option
        rows.add("per_container", rows.matrix(len(x), (np.arange(len(x))[:, None], x, 1)), None, self.most)
