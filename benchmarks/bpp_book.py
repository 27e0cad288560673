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
                if n <= 200 or (number, capacity) != (2, 150)  # as in Table 8.5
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
    row("class", "capacity", "instances", "proved", *BOUNDS)
    for title, problems in cells(arguments):
        results = [kpmodels.solve(problem, "mtp", backtracks=arguments.backtracks) for problem in problems]
        best = np.array([result.objective for result in results])
        values = [np.array([getattr(bpp, name)(problem).value for problem in problems]) for name in BOUNDS]
        row(
            title,
            len(problems),
            sum(result.status == "optimal" for result in results),
            *(f"{100 * np.mean(1 - value / best):.2f} ({np.sum(value == best)})" for value in values),
        )


def searches(arguments):
    row("class", "capacity", "instances", *SEARCHES)
    for title, problems in cells(arguments):
        counts = [
            sum(
                kpmodels.solve(problem, method, arguments.time_limit).status == "optimal"
                for problem in problems
            )
            for method in SEARCHES
        ]
        row(title, len(problems), *counts)


def fortran(arguments):
    """Seconds to the proof. All instances on which we branch, and the first of each size on which we do not."""
    limit, settings = arguments.time_limit, {"method_kwargs": {"require_exact": 1}}
    groups = {"no branching": [], "branching": []}
    for _, problems in cells(arguments):
        sampled = set()
        for problem in problems:
            seconds, result = solved(problem, "mtp", time_limit=limit)
            branches, size = result.statistics["nodes"] > 0, len(problem.weights)
            if not branches:
                if size in sampled:
                    continue
                sampled.add(size)
            call = (problem.weights, problem.capacity)
            theirs = time_fortran(arguments.fortran, "solve_bin_packing", call, settings, limit)
            if theirs and result.status == "optimal":
                assert problem.evaluate(theirs[1]) == result.objective
            groups["branching" if branches else "no branching"].append(
                (
                    seconds if result.status == "optimal" else np.inf,
                    theirs[0] if theirs and theirs[0] <= limit else np.inf,
                )
            )
    row(
        "instances",
        "both",
        "only ours",
        "only Fortran",
        "neither",
        "ms",
        "Fortran ms",
        "ratio",
        "geometric",
        "worst",
    )
    for title, records in groups.items():
        ours, theirs = np.array(records).reshape(-1, 2).T
        we, they = np.isfinite(ours), np.isfinite(theirs)
        counts = [np.sum(case) for case in (we & they, we & ~they, ~we & they, ~we & ~they)]
        if counts[0]:
            ours, theirs = 1000 * ours[we & they], 1000 * theirs[we & they]
            ratios = ours.sum() / theirs.sum(), geometric_mean(ours / theirs), max(ours / theirs)
            counts += [f"{figure:.2f}" for figure in (ours.mean(), theirs.mean(), *ratios)]
        row(title, *counts)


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
