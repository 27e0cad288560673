"""What the benchmarks of the bounded and the unbounded knapsack share: the book's classes, beside the Fortran."""

from common import best_of, geometric_mean
from fortran_peer import time_fortran

import kpmodels
from kpmodels.base.text import seconds_text, table

CLASSES = ("uncorrelated", "weak", "strong")


def run(problem, method, time_limit=None, **options):
    """The quickest of a few solves, and its result."""

    def measure():
        result = kpmodels.solve(problem, method, time_limit, **options)
        return result.seconds, result

    return best_of(measure, budget=0.05)


def proof_seconds(problem, method, time_limit):
    seconds, result = run(problem, method, time_limit)
    return seconds if result.status == "optimal" else None


def fortran_seconds(python, function_name, fields, problem, time_limit):
    """None unless the Fortran's exact mode finds the optimum in time."""
    arguments = [getattr(problem, field) for field in fields]
    answer = time_fortran(
        python, function_name, arguments, {"method_kwargs": {"require_exact": 1}}, time_limit
    )
    if answer is None or answer[0] > time_limit:
        return None
    try:
        value = problem.evaluate(answer[1].astype(int))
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
    fortran = everything.pop("Fortran", [])
    for solver, times in everything.items():
        ratios = [ours / theirs for ours, theirs in zip(times, fortran, strict=False) if ours and theirs]
        if ratios:
            print(f"{solver} / Fortran: {geometric_mean(ratios):.2f} over {len(ratios)} instances")
