"""Samples of instances: generated, or among the public files. None is built until its suite runs."""

import csv
import functools
import itertools
import os
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import kpmodels

FOLDER_VARIABLE = "KPMODELS_INSTANCES"
_TINY_SIZE = 42


@dataclass(frozen=True)
class Instance:
    """`best` is a published value or bound."""

    name: str
    problem: Any
    best: float | None = None


@dataclass(frozen=True, eq=False)
class Sample:
    """`draw` takes whether the instances should be tiny. A `time_limit` replaces the suite's."""

    draw: Callable[[bool], Iterable[Instance]]
    is_public: bool = False
    time_limit: float | None = None

    def within(self, seconds: float) -> "Sample":
        return replace(self, time_limit=seconds)

    def changed(self, how: str, change: Callable[[Any], Any]) -> "Sample":
        def draw(tiny: bool) -> Iterator[Instance]:
            for each in self.draw(tiny):
                yield Instance(f"{each.name}, {how}", change(each.problem), each.best)

        return replace(self, draw=draw)

    def __add__(self, other: "Sample") -> "Sample":
        return replace(self, draw=lambda tiny: itertools.chain(self.draw(tiny), other.draw(tiny)))


def generated(key: str, classes: Any, n: Any, seeds: int | range = 1, **options: Any) -> Sample:
    """As `kpmodels.generate`, for every combination of the arguments that are tuples."""
    arguments = {"instance_class": classes, "n": n, **options}
    choices = {name: value if isinstance(value, tuple) else (value,) for name, value in arguments.items()}
    choices["seed"] = tuple(range(seeds) if isinstance(seeds, int) else seeds)

    def draw(tiny: bool) -> Iterator[Instance]:
        for values in itertools.product(*choices.values()):
            chosen = dict(zip(choices, values, strict=True))
            if tiny:
                chosen["n"] = min(chosen["n"], _TINY_SIZE)
            name = " ".join(f"{name}={value}" for name, value in chosen.items())
            yield Instance(f"{key} {name.removeprefix('instance_class=')}", kpmodels.generate(key, **chosen))

    return Sample(draw)


def public(pattern: str, step: int = 1) -> Sample:
    """Every `step`th instance in the public files' index whose `path:place` starts with the pattern."""

    def draw(_: bool) -> Iterator[Instance]:
        texts = ((folder() / f"index-{part}.csv").read_text() for part in ("single", "multi"))
        rows = [row for text in texts for row in csv.DictReader(text.splitlines())]
        read = functools.lru_cache(1)(kpmodels.read_all)
        for row in [row for row in rows if re.match(pattern, "{path}:{instance}".format(**row))][::step]:
            problem = read(folder() / row["path"])[int(row["instance"])]
            yield Instance("{path}:{instance}".format(**row), problem, float(row["best"] or "nan"))

    return Sample(draw, is_public=True)


def folder() -> Path:
    return Path(os.environ[FOLDER_VARIABLE])
