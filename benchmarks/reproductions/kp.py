"""Martello and Toth's experiments on the 0-1 knapsack (2.10), their Fortran, and the dynamic programs."""

import itertools
import math
from collections.abc import Sequence
from statistics import fmean, geometric_mean

import numpy as np

import kpmodels
from benchmarks.figures import (
    Cases,
    Figure,
    decimals,
    each,
    error,
    joined,
    milliseconds,
    number,
    proof_time,
    proved,
    ratio,
    time,
)
from benchmarks.instances import generated
from benchmarks.peers import Answer
from benchmarks.peers.fortran import fortran
from benchmarks.suite import Row, Suite
from benchmarks.timing import timed

CLASSES = ("uncorrelated", "weak", "strong")
LATE = math.inf

# The book's seconds, by class, capacity (None for half of the weight) and n. Tables 2.3 to 2.5:
SMALL_METHODS = {
    "HS": "horowitz-sahni",
    "MTR+HS": "horowitz-sahni:reduce=true",
    "MT1": "mt1",
    "MTR+MT1": "mt1:reduce=true",
    "FP": "fayard-plateau",
    "MTR+DPT": f"{__name__}:reduced_dp",
}
SMALL = {
    ("uncorrelated", 200, 200): (0.081, 0.050, 0.051, 0.050, 0.032, 0.055),
    ("uncorrelated", None, 200): (0.237, 0.065, 0.068, 0.057, 0.053, 0.090),
    ("weak", 200, 200): (0.091, 0.052, 0.055, 0.048, 0.030, 0.066),
    ("weak", None, 200): (0.185, 0.070, 0.069, 0.055, 0.057, 0.223),
    ("strong", 200, 200): (3.584, 2.785, 0.367, 0.311, 0.928, 0.111),
    ("strong", None, 50): (LATE, LATE, 4.870, 4.019, 17.895, 0.370),
    ("strong", None, 100): (LATE, LATE, LATE, LATE, LATE, 1.409),
}
UNTIMED_THERE = {
    "Kolesar": "kolesar",
    "GH": "greenberg-hegerich",
    "DP2": "dp-states",
    "MITM": "meet-in-the-middle",
}
# Tables 2.6 and 2.7:
LARGE_METHODS = {"MT1": "mt1", "BZ": "balas-zemel", "FP": "fayard-plateau", "MT2": "mt2"}
LARGE = {
    ("uncorrelated", None, 1000): (0.381, 0.372, 0.188, 0.258),
    ("uncorrelated", None, 10_000): (4.265, 1.514, 7.661, 1.979),
    ("weak", None, 1000): (0.663, 0.588, 0.271, 0.293),
    ("weak", None, 10_000): (3.856, 1.018, 19.481, 1.608),
}
# Tables 2.9 to 2.11: the errors in percent of all but the last, with 200 items.
APPROXIMATE = {
    "MT2 approximate": "mt2:approximate=true",
    **{f"S({k})": f"sahni:k={k}" for k in range(3)},
    "IK(0.1)": "ibarra-kim:epsilon=0.1",
}
ERRORS = {
    "uncorrelated": (0.03294, 1.15739, 1.12217, 1.11691),
    "weak": (0.06922, 0.31819, 0.28838, 0.28216),
    "strong": (0.51026, 0.77478, 0.40653, 0.26096),
}


def reduced_dp(problem: kpmodels.Knapsack, time_limit: float) -> Answer:
    """MTR, and then DPT on the free items."""
    from kpmodels.solvers.kp import mtr

    reducing, reduction = timed(lambda: mtr(problem), 3)
    room = problem.capacity - int(problem.weights[reduction.packed].sum())
    rest = kpmodels.Knapsack(problem.profits[reduction.free], problem.weights[reduction.free], max(room, 0))
    searching, result = timed(lambda: kpmodels.solve(rest, "dp-toth", time_limit), 3, 0.01)
    x = np.zeros(len(problem.weights), np.int64)
    x[reduction.packed], x[reduction.free] = 1, result.x
    is_better = room >= 0 and problem.evaluate(x) > reduction.objective
    return Answer(x if is_better else reduction.x, reducing + searching, result.status == "optimal")


def same_pairs(methods: Sequence[str], printed: Sequence[float]) -> Figure:
    """Of the pairs that the book tells apart, how many we put in the same order."""

    def value(cases: Cases) -> str:
        ours = [proof_time(method, fmean).value(cases) or LATE for method in methods]
        pairs = itertools.combinations(zip(ours, printed, strict=True), 2)
        agreeing = [(a - b) * (first - second) > 0 for (a, first), (b, second) in pairs if first != second]
        return f"{sum(agreeing)}/{len(agreeing)}"

    return Figure(tuple(methods), value)


def exact(name: str, table: dict, methods: dict[str, str], others: dict[str, str], largest: int) -> Suite:
    times = each(
        lambda method: proof_time(method, fmean).shown(milliseconds), methods | others | {"auto": "auto"}
    )
    rows = [
        Row(
            f"{kind}, {capacity or 'half'}, {n:,}",
            generated("kp", kind, n, 10, range=largest, capacity=capacity),
            columns=times
            | {
                "book's best": list(methods)[np.argmin(printed)],
                "same pairs": same_pairs(list(methods.values()), printed),
            },
        )
        for (kind, capacity, n), printed in table.items()
    ]
    return Suite(name, ["class, c, n"], rows, time_limit=0.1, is_warm=True)


def approximate_row(kind: str) -> Row:
    columns = {}
    for (title, method), printed in itertools.zip_longest(APPROXIMATE.items(), ERRORS[kind]):
        template = "{}" + (f" ({printed:.3f})" if printed else "") + ", {} ms"
        columns[title] = joined(template, error(method).shown(decimals(3)), time(method).shown(milliseconds))
    return Row(f"{kind}, 200", generated("kp", kind, 200, 10), columns=columns)


def fortran_rows(method: str, *sizes: int) -> list[Row]:
    """In the strong class, most of the time is search."""
    everyone = method, fortran(method), fortran(f"{method}_bare")
    columns = {"both prove": proved(*everyone)}
    for title, peer in zip(("package", "bare"), everyone[1:], strict=True):
        figures = {
            f"{title}, ms": time(peer, geometric_mean).shown(lambda seconds: number(1000 * seconds)),
            f"ratio to {title}": ratio(method, peer),
            f"`auto` to {title}": ratio("auto", peer),
        }
        columns |= {title: figure.where_proved(*everyone) for title, figure in figures.items()}
    cases = [*itertools.product(CLASSES[:2], sizes), ("strong", 80), ("strong", 90)]
    samples = {f"{kind}, {n:,}": [generated("kp", kind, n, 4)] for kind, n in cases}
    samples["all"] = [sample for (sample,) in samples.values()]
    return [Row((f"`{method}`", label), *own, columns=columns) for label, own in samples.items()]


SUITES = [
    exact("kp-small", SMALL, SMALL_METHODS, UNTIMED_THERE, 100),
    exact("kp-large", LARGE, LARGE_METHODS, {}, 1000),
    Suite("kp-errors", ["class, n"], [approximate_row(kind) for kind in CLASSES], is_warm=True),
    Suite(
        "kp-fortran",
        ["method", "class, n"],
        fortran_rows("mt1", 200, 10_000) + fortran_rows("mt2", 200, 10_000, 100_000),
        time_limit=1,
        is_warm=True,
    ),
    Suite(
        "kp-dynamic",
        ["class"],
        [Row(f"`{kind}`", generated("kp", kind, 500)) for kind in CLASSES],
        each(proof_time, ["dp", "dp-states", "dp-toth", "meet-in-the-middle", "core"]),
        time_limit=1,
        is_warm=True,
    ),
    Suite(
        "kp-huge-numbers",
        ["class", "items"],
        [
            Row((f"`{kind}`", n), generated("kp", kind, n, range=10**15))
            for kind, sizes in (
                ("weak", [40]),
                ("strong", [40]),
                ("profit-ceiling", [40]),
                ("subset-sum", [16, 24, 40]),
            )
            for n in sizes
        ],
        each(proof_time, ["core", "meet-in-the-middle", "auto"]),
        time_limit=1,
        is_warm=True,
    ),
]
