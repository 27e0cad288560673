"""The multiple-choice knapsack: `auto` at size, and the methods side by side."""

from benchmarks.figures import Cases, Figure, each, over, proof_time, proofs, proved
from benchmarks.instances import Sample, generated
from benchmarks.suite import Row, Suite

RANGES = (1000, 10_000)
# The class, the number of items, and the sizes of the groups.
SHAPES = [
    *((kind, 100_000, (2, 10, 100, 1000)) for kind in ("uncorrelated", "weak", "strong")),
    ("strong", 1000, (10, 100)),
    ("cumulative", 1000, (10, 100)),
    ("cumulative", 10_000, (10,)),
]


def slowest(method: str) -> Figure:
    """Or how many were proved, unless all were."""

    def value(cases: Cases) -> str:
        if proofs(method).value(cases) == len(cases):
            return proof_time(method).text(cases)
        return f"{proved(method).text(cases)} proved"

    return Figure((method,), value)


def shaped(kind: str, items: int, sizes: tuple[int, ...], largest: int) -> Sample:
    first, *others = (
        generated("mckp", kind, items // size, 3, group_size=size, range=largest) for size in sizes
    )
    return sum(others, first)


SUITES = [
    Suite(
        "mckp-large",
        ["`auto` on", "items"],
        [
            Row((f"`{kind}`", n), *(shaped(kind, n, sizes, largest) for largest in RANGES))
            for kind, n, sizes in SHAPES
        ],
        {f"range {largest:,}": slowest("auto").part(part) for part, largest in enumerate(RANGES)},
        time_limit=1,
    ),
    Suite(
        "mckp-methods",
        ["class"],
        [
            Row(f"`{kind}`", generated("mckp", kind, 100, 3))
            for kind in ("uncorrelated", "weak", "strong", "cumulative")
        ],
        each(slowest, ["core", "dp", "branch-and-bound"])
        | {
            "`greedy`'s largest gap": over(
                max, lambda case: case["greedy"].gap(), "greedy", show="{:.3%}".format
            )
        },
        time_limit=0.5,
    ),
]
