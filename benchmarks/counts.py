"""What the benchmarks of the bounded and the unbounded knapsack share: the book's classes, beside the Fortran."""

from common import best_of, geometric_mean
from fortran_peer import time_fortran

import kpmodels
from kpmodels.base.text import seconds_text, table

CLASSES = ("uncorrelated", "weak", "strong")
PEERS = ("Fortran", "mknapsack")


def run(problem, method, time_limit=None, **options):
    """The quickest of a few solves, and its result."""

    def measure():
        result = kpmodels.solve(problem, method, time_limit, **options)
        return result.seconds, result

    return best_of(measure, budget=0.05)


def proof_seconds(problem, method, time_limit):
    seconds, result = run(problem, method, time_limit)
    return seconds if result.status == "optimal" else None


def fortran_solvers(python, package_call, routine_call, time_limit):
    """The bare routine, and the package's function around it, which checks and converts in Python.

    Each call maps a problem to the function's name and arguments.
    """
    if not python:
        return {}
    exact = {"method_kwargs": {"require_exact": 1}}
    return {
        "Fortran": lambda problem: _fortran_seconds(python, *routine_call(problem), {}, problem, time_limit),
        "mknapsack": lambda problem: _fortran_seconds(
            python, *package_call(problem), exact, problem, time_limit
        ),
    }


def _fortran_seconds(python, function_name, arguments, options, problem, time_limit):
    """None unless the Fortran finds the optimum in time."""
    answer = time_fortran(python, function_name, arguments, options, time_limit + 0.5)
    if answer is None or answer[0] > time_limit:
        return None
    try:
        value = problem.evaluate(answer[1][: len(problem.weights)].astype(int))
    except kpmodels.InfeasibleSolutionError:
        value = None
    if value != kpmodels.solve(problem).objective:
        print(f"the Fortran's answer to {problem!r} is not optimal")
        return None
    return answer[0]


def cell(times):
    """The geometric mean of the proofs' times, and how many they are if some are missing."""
    proved = [seconds for seconds in times if seconds is not None]
    if not proved:
        return "-"
    return seconds_text(geometric_mean(proved)) + (f" ({len(proved)})" if len(proved) < len(times) else "")


def race(cases, solvers):
    """Print each solver's times by class and size, and its ratio to the Fortran where both prove the optimum."""
    rows, everything = [], {name: [] for name in solvers}
    for (name, size), problems in cases:
        rows.append([name, f"{size:,}"])
        for solver, seconds_of in solvers.items():
            times = [seconds_of(problem) for problem in problems]
            everything[solver] += times
            rows[-1].append(cell(times))
    print(table(["class", "items", *solvers], rows, "<>" + ">" * len(solvers)))
    for peer in (name for name in solvers if name in PEERS):
        for solver in (name for name in solvers if name not in PEERS):
            pairs = zip(everything[solver], everything[peer], strict=True)
            ratios = [ours / theirs for ours, theirs in pairs if ours and theirs]
            if ratios:
                print(f"{solver} / {peer}: {geometric_mean(ratios):.2f} over {len(ratios)} instances")
