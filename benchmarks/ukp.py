"""The unbounded knapsack: Martello and Toth's Table 3.4, and the public files.

python benchmarks/ukp.py [--instances DIR] [--fortran PYTHON] [--seeds N] [--time-limit S]
"""

from functools import partial

import numpy as np
from common import argument_parser, index_rows
from counts import CLASSES, cell, fortran_solvers, proof_seconds, race
from fortran_peer import add_peer_argument

import kpmodels
from kpmodels.base.text import table

SIZES = (100, 2000, 50_000, 250_000)


def draws(name, size, seeds):
    tightness = 0.5 if size <= 100_000 else 0.1
    return [kpmodels.generate("ukp", name, size, seed, tightness=tightness) for seed in range(seeds)]


def package_call(problem):
    return "solve_unbounded_knapsack", [problem.profits, problem.weights, problem.capacity]


def routine_call(problem):
    """Exact and unchecked."""
    count, arrays = (
        len(problem.weights),
        [np.append(array, 0) for array in (problem.profits, problem.weights)],
    )
    return "_algos.mtu2", [count, *arrays, problem.capacity, count + 1, 1, 0]


def main():
    parser = argument_parser(__doc__)
    add_peer_argument(parser)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--time-limit", type=float, default=0.2)
    arguments = parser.parse_args()
    solvers = {
        name: partial(proof_seconds, method=name, time_limit=arguments.time_limit)
        for name in ("auto", "step-off", "mtu1", "mtu2")
    }
    solvers |= fortran_solvers(arguments.fortran, package_call, routine_call, arguments.time_limit)
    race((((name, size), draws(name, size, arguments.seeds)) for name in CLASSES for size in SIZES), solvers)

    solvers = {name: solvers[name] for name in solvers if name not in ("mtu1", "mknapsack")}
    rows = []
    for row in index_rows(arguments.instances, "index-single.csv"):
        if row["problem"] == "ukp":
            problem = kpmodels.read(arguments.instances / row["path"])
            assert kpmodels.solve(problem).objective == int(row["best"])
            times = [cell([seconds_of(problem)]) for seconds_of in solvers.values()]
            rows.append([row["path"], f"{len(problem.weights):,}", *times])
    print(table(["file", "items", *solvers], rows, "<>" + ">" * len(solvers)))


if __name__ == "__main__":
    main()
