"""What recording costs: `solve` without a trace and with one, beside a checkout that has no recording lines."""

import os
from statistics import geometric_mean

import kpmodels
from benchmarks.figures import decimals, span
from benchmarks.peers.checkout import ROOT, solve_in
from benchmarks.suite import Measurement, Micro

# Hot loops that hold recording lines: the problem, the method, the class and its options.
CASES = [
    ("kp", "horowitz-sahni", "strong", {"n": 120}),
    ("kp", "mt1", "strong", {"n": 110}),
    ("kp", "core", "circle", {"n": 2000}),
    ("kp", "core", "uncorrelated", {"n": 20}),
    ("kp", "dp", "weak", {"n": 1000}),
    ("ukp", "mtu1", "strong", {"n": 11_000, "range": 100_000}),
    ("mckp", "branch-and-bound", "weak", {"n": 300}),
    ("ssp", "mts", "even-odd", {"n": 30}),
    ("cmp", "mtcb", "bounded", {"n": 20, "range": 10**7}),
    ("multiple-kp", "mtm", "weak", {"n": 22}),
    ("gap", "mtg", "c", {"n": 24}),
    ("bpp", "hung-brown", "triplet", {"n": 24}),
    ("mpmkp", "tabu", "lau-lim", {"n": 150}),
]


def measure(recording: dict[str, bool], tiny: bool) -> list[str]:
    ratios, turns = [], ((ROOT, recording), (os.environ["KPMODELS_CHECKOUT"], {}))
    for key, method, kind, options in CASES[: 1 if tiny else None]:
        problem = kpmodels.generate(key, kind, **options)
        runs = [
            [
                solve_in(checkout, problem, "process_time", method=method, **own).seconds
                for checkout, own in turns
            ]
            for _ in range(1 if tiny else 25)
        ]
        here, there = map(min, zip(*runs, strict=True))
        ratios.append((here / there, f"`{key}` `{method}`"))
    values = [ratio for ratio, _ in ratios]
    return [f"{geometric_mean(values):.2f}", span(values, decimals(2)), max(ratios)[1]]


ROWS = [Measurement("off", measure, {}), Measurement("on", measure, {"trace": True})]
SUITES = [
    Micro(
        "traces", ["trace", "geometric mean", "range", "the highest"], ROWS, variables=["KPMODELS_CHECKOUT"]
    )
]
