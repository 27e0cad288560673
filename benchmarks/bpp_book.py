"""Martello and Toth's experiments on bin packing (8.6), on their random classes.

fits     the seven fit rules: on a million items, and their excess over L3
bounds   Tables 8.2 to 8.4: each bound's mean error against the best packing that `mtp` finds
searches Table 8.5: the instances that each search proves in the time limit
fortran  `mtp` beside the authors' code
"""

import argparse
from itertools import product

import numpy as np
from common import best_of, geometric_mean, timed
from fortran_peer import add_peer_argument, time_fortran

import kpmodels
from kpmodels.solvers import bpp

CLASSES = {1: 1, 2: 20, 3: 50}  # the lightest weight
CAPACITIES = (100, 120, 150)
FITS = [method.name for method in kpmodels.methods("bpp") if "-fit" in method.name]
SEARCHES = ("eilon-christofides", "hung-brown", "mtp")
BOUNDS = ("lbfd", "l1", "l2", "l3", "dual_feasible")


def cells(arguments):
    for (number, lightest), capacity in product(CLASSES.items(), CAPACITIES):
        yield (
            f"{number} | {capacity}",
            [
                kpmodels.generate("bpp", "book", n=n, seed=seed, lightest=lightest, capacity=capacity)
                for n, seed in product(arguments.sizes, range(arguments.seeds))
            ],
        )


def row(*entries):
    print("|", " | ".join(map(str, entries)), "|", flush=True)


def solved(problem, method, budget=0.01, **options):
    """The seconds of the whole call, and its result."""
    return best_of(lambda: timed(lambda: kpmodels.solve(problem, method, **options)), budget=budget)


def fits(arguments):
    large = [
        kpmodels.generate("bpp", "book", n=10**6, heaviest=heaviest, capacity=3 * heaviest // 2)
        for heaviest in (100, 10**9)
    ]
    problems = [problem for _, cell in cells(arguments) for problem in cell]
    bounds = np.array([bpp.l3(problem).value for problem in problems])
    row("method", "seconds, weights to 100", "seconds, weights to 10^9", "% above L3")
    for method in FITS:
        used = np.array([kpmodels.solve(problem, method).objective for problem in problems])
        seconds = [f"{solved(problem, method)[0]:.2f}" for problem in large]
        row(method, *seconds, f"{100 * np.mean(used / bounds - 1):.2f}")


def bounds(arguments):
    row("class", "capacity", "proved", *BOUNDS)
    for title, problems in cells(arguments):
        results = [kpmodels.solve(problem, "mtp", backtracks=arguments.backtracks) for problem in problems]
        best = np.array([result.objective for result in results])
        values = [np.array([getattr(bpp, name)(problem).value for problem in problems]) for name in BOUNDS]
        row(
            title,
            sum(result.status == "optimal" for result in results),
            *(f"{100 * np.mean(1 - value / best):.2f} ({np.sum(value == best)})" for value in values),
        )


def searches(arguments):
    row("class", "capacity", *SEARCHES)
    for title, problems in cells(arguments):
        counts = [
            sum(
                kpmodels.solve(problem, method, arguments.time_limit).status == "optimal"
                for problem in problems
            )
            for method in SEARCHES
        ]
        row(title, *counts)


def fortran(arguments):
    """Both codes end after the same number of backtracks. An overrun counts for neither."""
    settings = {"method_kwargs": {"max_backtracks": arguments.backtracks}}
    row(
        "class",
        "capacity",
        "instances",
        "ms",
        "Fortran ms",
        "ratio",
        "mean ratio",
        "worst",
        "fewer bins",
        "more",
    )
    everything = []
    for title, problems in cells(arguments):
        records = []
        for problem in problems:
            call = (problem.weights, problem.capacity)
            if theirs := time_fortran(arguments.fortran, "solve_bin_packing", call, settings, 10):
                seconds, result = solved(problem, "mtp", backtracks=arguments.backtracks)
                records.append((seconds, theirs[0], result.objective - problem.evaluate(theirs[1])))
        row(title, *compared(records))
        everything += records
    row("all |", *compared(everything))


def compared(records):
    if not records:
        return (0,)
    ours, theirs, excess = np.array(records).T
    ratios = ours.sum() / theirs.sum(), geometric_mean(ours / theirs), max(ours / theirs)
    return (
        len(records),
        *(f"{1000 * seconds.mean():.2f}" for seconds in (ours, theirs)),
        *(f"{ratio:.2f}" for ratio in ratios),
        np.sum(excess < 0),
        np.sum(excess > 0),
    )


def main():
    experiments = {function.__name__: function for function in (fits, bounds, searches, fortran)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("experiment", choices=experiments)
    parser.add_argument("--sizes", type=int, nargs="+", default=[50, 100, 200, 500, 1000])
    parser.add_argument("--seeds", type=int, default=20, help="instances of each size")
    parser.add_argument("--time-limit", type=float, default=1.0)
    parser.add_argument("--backtracks", type=int, default=1000)
    add_peer_argument(parser)
    arguments = parser.parse_args()
    if arguments.experiment == "fortran" and not arguments.fortran:
        parser.error("this experiment needs --fortran")
    kpmodels.solve(kpmodels.BinPacking([1], 1), "mtp")  # compiles
    experiments[arguments.experiment](arguments)


if __name__ == "__main__":
    main()
