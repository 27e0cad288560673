"""What the reruns of the book's chapters 6 and 7 share."""

import argparse

import numpy as np
from common import best_of, geometric_mean, timed
from fortran_peer import add_peer_argument, time_fortran

import kpmodels


def read_arguments(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--seeds", type=int, default=5, help="instances in each cell")
    parser.add_argument("--time-limit", type=float, default=1, help="seconds for each solve")
    parser.add_argument("--only-fortran", action="store_true", help="skip the book's tables")
    add_peer_argument(parser)
    return parser.parse_args()


def print_exact(cells, methods, time_limit):
    print(f"\nmean ms / mean nodes (instances solved)\n{'':22}" + "".join(f"{name:>26}" for name in methods))
    for title, problems in cells.items():
        print(f"{title:22}", end="")
        for method, options in methods.values():
            results = [kpmodels.solve(problem, method, time_limit, **options) for problem in problems]
            seconds = np.mean([result.seconds for result in results])
            nodes = np.mean([result.statistics.get("nodes", 0) for result in results])
            solved = sum(result.stop_reason == "finished" for result in results)
            print(f"{f'{1e3 * seconds:.1f} / {nodes:.0f} ({solved})':>26}", end="")
        print()


def print_heuristics(cells, methods, bound_of):
    print(f"\nmean ms (mean % from a bound)\n{'':22}" + "".join(f"{name:>20}" for name in methods))
    for title, problems in cells.items():
        print(f"{title:22}", end="")
        bounds = [bound_of(problem) for problem in problems]
        for method, options in methods.values():
            results = [kpmodels.solve(problem, method, **options) for problem in problems]
            errors = [
                abs(r.objective / b - 1) for r, b in zip(results, bounds, strict=True) if r.x is not None
            ]
            error = f"{100 * np.mean(errors):.3f}" if errors else "none found"
            print(f"{f'{1e3 * np.mean([r.seconds for r in results]):.1f} ({error})':>20}", end="")
        print()


def print_against_fortran(cells, method, function_name, options_of, arguments):
    """Whole calls on both sides, over the instances that both solve."""
    print(f"\n{'':22} ours, ms  Fortran, ms  ratio  both solved, only ours, only theirs")
    limit, ratios = arguments.time_limit, []
    for title, problems in cells.items():
        pairs, only_ours, only_theirs = [], 0, 0
        for problem in problems:
            seconds, result = best_of(
                lambda p=problem: timed(lambda: kpmodels.solve(p, method, limit)), budget=0.1
            )
            data = problem.profits, problem.weights, problem.capacities
            theirs = time_fortran(arguments.fortran, function_name, data, options_of(problem), limit)
            is_theirs = theirs is not None and theirs[0] <= limit
            if result.status == "optimal" and is_theirs:
                assert problem.evaluate(theirs[1] - 1) == result.objective
                pairs.append((seconds, theirs[0]))
            else:
                only_ours, only_theirs = only_ours + (result.status == "optimal"), only_theirs + is_theirs
        ours, peer = 1e3 * np.sum(pairs, axis=0) if pairs else (np.nan, np.nan)
        ratios += [mine / other for mine, other in pairs]
        print(
            f"{title:22}{ours:9.2f}{peer:13.2f}{ours / peer:7.2f}  {len(pairs)}, {only_ours}, {only_theirs}"
        )
    if ratios:
        print(f"geometric mean of {len(ratios)} ratios: {geometric_mean(ratios):.2f}")
