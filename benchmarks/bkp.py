"""The bounded knapsack: Martello and Toth's Tables 3.1 to 3.3, and auto on large instances.

python benchmarks/bkp.py [--fortran PYTHON] [--seeds N] [--time-limit S]
"""

import argparse
from functools import partial

import numpy as np
from counts import CLASSES, cell, fortran_solvers, proof_seconds, race, run
from fortran_peer import add_peer_argument

import kpmodels
from kpmodels.base.text import seconds_text, table

SIZES = (50, 500, 5000, 50_000)


def draws(name, size, seeds):
    return [kpmodels.generate("bkp", name, size, seed) for seed in range(seeds)]


def package_call(problem):
    return "solve_bounded_knapsack", [problem.profits, problem.weights, problem.bounds, problem.capacity]


def routine_call(problem):
    """Exact, unsorted and unchecked; the dimensions are those of the book's appendix."""
    count, lots = len(problem.weights), sum(bound.bit_length() for bound in problem.bounds.tolist())
    arrays = [np.append(array, 0) for array in (problem.profits, problem.weights, problem.bounds)]
    return "_algos.mtb2", [count, *arrays, problem.capacity, count + 1, count + lots + 3, 1, 0, 0]


def exact(arguments):
    solvers = {
        name: partial(proof_seconds, method=name, time_limit=arguments.time_limit)
        for name in ("auto", "mtb2")
    }
    solvers |= fortran_solvers(arguments.fortran, package_call, routine_call, arguments.time_limit)
    cases = [(name, size) for name in CLASSES for size in (SIZES if name != "strong" else SIZES[:1])]
    race(((case, draws(*case, arguments.seeds)) for case in cases), solvers)


def approximate():
    rows = []
    for name in CLASSES:
        for size in (25, 100, 1000, 10_000):
            problems, row = draws(name, size, 20), [name, f"{size:,}"]
            optima = np.array([kpmodels.solve(problem).objective for problem in problems])
            for method, options in (("mtb2", {"approximate": True}), ("greedy", {})):
                results = [kpmodels.solve(problem, method, **options) for problem in problems]
                errors = 100 * (optima - [result.objective for result in results]) / optima
                row += [cell([result.seconds for result in results]), f"{errors.mean():.5f}"]
            rows.append(row)
    print(table(["class", "items", "mtb2, approximate", "% error", "greedy", "% error"], rows, "<>>>>>"))


def large():
    rows = []
    for name, size in (("uncorrelated", 100_000), ("weak", 100_000), ("strong", 1000), ("strong", 100_000)):
        runs = [run(problem, "auto", 10) for problem in draws(name, size, 10)]
        proved = sum(result.status == "optimal" for _, result in runs)
        rows.append(
            [name, f"{size:,}", f"{proved}/{len(runs)}", seconds_text(max(seconds for seconds, _ in runs))]
        )
    print(table(["class", "items", "auto proves", "slowest"], rows, "<>>>"))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    add_peer_argument(parser)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--time-limit", type=float, default=0.2)
    exact(parser.parse_args())
    approximate()
    large()


if __name__ == "__main__":
    main()
