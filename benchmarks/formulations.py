"""On which formulation do CBC and HiGHS do best? That one is their default.

python benchmarks/formulations.py [--time-limit 5] [PROBLEM ...]
"""

import argparse

import kpmodels
from kpmodels.base.text import percent, seconds_text, table
from kpmodels.problems.formulating import best_for_solvers, distinct_names

SAMPLES = {
    "bkp": [("weak", 1000, {}), ("strong", 100, {})],
    "kps": [("strong", 100, {}), ("strong", 1000, {"families": 10}), ("weak", 2500, {"families": 20})],
    "bmpk": [("weak", 100, {}), ("uncorrelated", 2000, {"periods": 25})],
    "mpr": [
        ("type-2", 30, {"periods": 5}),
        ("type-3", 100, {}),
        ("type-4", 500, {"periods": 30}),
        ("type-1", 2000, {"periods": 20}),
    ],
    "mpmkp": [("lau-lim", 35, {"resources": 5}), ("lau-lim", 350, {})],
    "bpp": [("uniform", 120, {}), ("triplet", 60, {}), ("book", 60, {"heaviest": 5000, "capacity": 10_000})],
    "multiple-kp": [
        ("uncorrelated", 100, {}),
        ("weak", 45, {"knapsacks": 15}),
        ("strong", 60, {"knapsacks": 30}),
        ("small-numbers", 60, {"knapsacks": 10}),
    ],
}


def cell(problem, method, formulation, time_limit):
    """The time of a proof, or else the solution and its gap."""
    try:
        result = kpmodels.solve(problem, method, time_limit, formulation=formulation)
    except kpmodels.NotApplicableError:
        return "too large"
    if result.status == "optimal":
        return seconds_text(result.seconds)
    if result.objective is None:
        return "no solution"
    return f"{result.objective:.8g}" + ("" if result.gap is None else f" ({percent(result.gap)})")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=list(SAMPLES))
    parser.add_argument("--time-limit", type=float, default=5)
    arguments = parser.parse_args()
    for key in arguments.problems:
        rows = []
        for instance_class, n, options in SAMPLES[key]:
            problem = kpmodels.generate(key, instance_class, n, **options)
            for name in distinct_names(problem):
                cells = [cell(problem, method, name, arguments.time_limit) for method in ("cbc", "highs")]
                rows.append([problem.name, name + " *" * (name == best_for_solvers(problem)), *cells])
        print(table([key, "formulation (* default)", "cbc", "highs"], rows, "<<>>"), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
