"""What the reruns of the book's chapters 6 and 7 share."""

import argparse
from itertools import chain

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


def _print_table(caption, cells, methods, measure, summary):
    """A row for each cell, then one for each class: the cells whose titles start with the same word."""

    def print_row(title, columns):
        print(f"{title:22}" + "".join(f"{summary(records):>26}" for records in columns), flush=True)

    print(f"\n{caption}\n{'':22}" + "".join(f"{name:>26}" for name in methods))
    classes = {}
    for title, problems in cells.items():
        columns = [
            [measure(problem, method, options) for problem in problems]
            for method, options in methods.values()
        ]
        print_row(title, columns)
        classes.setdefault(title.split()[0], []).append(columns)
    for title, rows in classes.items():
        print_row(f"{title}, all", [list(chain(*column)) for column in zip(*rows, strict=True)])


def print_exact(cells, methods, time_limit):
    def measure(problem, method, options):
        result = kpmodels.solve(problem, method, time_limit, **options)
        return result.seconds, result.statistics.get("nodes", 0), result.stop_reason == "finished"

    def summary(records):
        seconds, nodes, solved = np.transpose(records)
        return f"{1e3 * seconds.mean():.1f} / {nodes.mean():.0f} ({solved.sum():.0f})"

    _print_table("mean ms / mean nodes (instances solved)", cells, methods, measure, summary)


def print_heuristics(cells, methods, bound_of):
    bounds = {id(problem): bound_of(problem) for problem in chain(*cells.values())}

    def measure(problem, method, options):
        result = kpmodels.solve(problem, method, **options)
        return result.seconds, np.nan if result.x is None else abs(result.objective / bounds[id(problem)] - 1)

    def summary(records):
        seconds, errors = np.transpose(records)
        errors = errors[np.isfinite(errors)]
        error = f"{100 * errors.mean():.3f}" if len(errors) else "-"
        return f"{1e3 * seconds.mean():.1f} / {error} ({len(errors)})"

    _print_table("mean ms / mean % from a bound (solutions found)", cells, methods, measure, summary)


def print_against_fortran(cells, method, function_name, options_of, arguments):
    """Whole calls on both sides, over the instances that both solve."""
    print(f"\n{'':22} ours, ms  Fortran, ms  ratio  both solved, only ours, only theirs")
    limit, ratios = arguments.time_limit, []
    kpmodels.solve(next(iter(cells.values()))[0], method, limit)  # compiles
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
