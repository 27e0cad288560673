"""Lau and Lim's methods on their nine instances, beside their Table 2."""

from collections.abc import Iterator

import kpmodels
from benchmarks.figures import Figure, decimals, each, error, joined, objective, published, time
from benchmarks.instances import Instance, Sample, folder
from benchmarks.suite import Row, Suite
from kpmodels.problems.mpmkp.generators import from_periods

# The first of its seven knapsacks in mknapcb8 (the paper's Table 1), its LP bound, and the paper's tabu and aco.
PAPER = {
    "m8-1": (0, 410385.4, 399999, 401184),
    "m8-2": (1, 410394.3, 401153, 405882),
    "m8-3": (2, 409826.3, 399017, 403577),
    "m8-4": (10, 763532.4, 747851, 752445),
    "m8-5": (11, 758962.4, 750229, 745073),
    "m8-6": (12, 757256.0, 747512, 749205),
    "m8-7": (20, 1062738.7, 1039310, 1031131),
    "m8-8": (21, 1065860.4, 1054980, 1045941),
    "m8-9": (22, 1065431.2, 1052480, 1039319),
}


def rebuilt(*names: str) -> Sample:
    def draw(_: bool) -> Iterator[Instance]:
        knapsacks = kpmodels.read_all(folder() / "mdkp" / "orlib" / "mknapcb8.txt", "orlib-mknap")
        for name in names:
            first, bound, *_ = PAPER[name]
            fields = from_periods([vars(knapsack) for knapsack in knapsacks[first : first + 7]])
            yield Instance(name, kpmodels.MultiPeriodMultidimensionalKnapsack(**fields), bound)

    return Sample(draw, is_public=True)


def value_and_gap(method: str) -> Figure:
    return joined("{} ({})", objective(method), error(method, published).shown(decimals(2)))


def printed(tabu: object, aco: object) -> dict[str, str]:
    return {"the paper's tabu": str(tabu), "the paper's aco": str(aco)}


NINE, METHODS = rebuilt(*PAPER), ["greedy-c", "tabu", "aco"]
ROWS = [
    *(
        Row(name, rebuilt(name), columns=each(value_and_gap, METHODS) | printed(*PAPER[name][2:]))
        for name in PAPER
    ),
    Row(
        "time",
        *map(rebuilt, PAPER),
        columns=each(lambda method: time(method).span(), METHODS) | printed("140 s to 858 s", "18 s to 68 s"),
    ),
]
SUITES = [Suite("mpmkp-paper", ["instance"], ROWS, time_limit=9)]
