"""Change-making: the book's experiments (5.7 and 5.8), huge amounts, and the authors' Fortran.

python benchmarks/cmp.py [--fortran PYTHON]
"""

import argparse

import numpy as np
from common import best_of, geometric_mean, timed
from fortran_peer import add_peer_argument, time_fortran

import kpmodels
from kpmodels.base.text import seconds_text, table

LIMIT = 1


def measure(problem, method):
    return best_of(lambda: timed(lambda: kpmodels.solve(problem, method, LIMIT)), budget=0.02)


def drawn(name, n, seeds, **options):
    return [kpmodels.generate("cmp", name, n, seed, **options) for seed in range(seeds)]


def small_instances():
    """Table 5.1."""
    rows = []
    for n in (25, 100, 1000):
        problems = [
            problem
            for problem in drawn("uniform", n, 100, tightness=1)
            if kpmodels.solve(problem).x is not None
        ]
        results = {m: [kpmodels.solve(p, m) for p in problems] for m in ("mtc1", "greedy")}
        if n <= 100:
            results["dp"] = [kpmodels.solve(problem, "dp") for problem in problems[:10]]
        times = [
            seconds_text(np.mean([result.seconds for result in results[m]])) if m in results else ""
            for m in ("dp", "mtc1", "greedy")
        ]
        pairs = list(zip(results["greedy"], results["mtc1"], strict=True))
        missed, best = (
            sum(quick.x is None for quick, _ in pairs),
            sum(a.objective == b.objective for a, b in pairs),
        )
        rows.append(
            [
                str(n),
                *times,
                *(f"{count / len(pairs):.0%}" for count in (best, len(pairs) - best - missed, missed)),
            ]
        )
    print(table(["n", "dp", "mtc1", "greedy", "optimal", "worse", "nothing"], rows, ">" * 7), end="\n\n")


def compare(name, cases, methods, function, python):
    """The last two methods are compared with the Fortran. A run that is cut off counts as the time limit."""
    rows, ratios = [], []
    for n, top in cases:
        times, theirs = [], []
        for problem in drawn(name, n, 3, range=top):
            runs = [measure(problem, method) for method in methods]
            times.append([seconds for seconds, _ in runs])
            for method, (_, result) in zip(methods, runs, strict=True):
                if result.stop_reason != "finished":
                    print(f"{problem.name}, coins to {top}: {method} was cut off")
            if not python:
                continue
            arrays = [problem.weights] + ([] if problem.bounds is None else [problem.bounds])
            options = {"method_kwargs": {"require_exact": 1, "check_inputs": 0}}
            peer = time_fortran(python, function, (*arrays, problem.capacity), options, LIMIT)
            if peer is None or peer[1].sum() != runs[-1][1].objective:
                print(
                    f"{problem.name}, coins to {top}: left out, as the Fortran failed or missed the optimum"
                )
                continue
            theirs.append(peer[0])
            ratios.append(np.array(times[-1][-2:]) / peer[0])
        means = [
            seconds_text(geometric_mean(each)) if each else "" for each in (*zip(*times, strict=True), theirs)
        ]
        rows.append([f"{n:,}", f"{top:,}", *means])
    print(table(["n", "coins to", *methods, "Fortran"], rows, ">" * (len(methods) + 3)))
    for method, each in zip(methods[-2:], zip(*ratios, strict=True), strict=False):
        print(f"{method}: {geometric_mean(each):.2f} times the Fortran's time, on {len(each)} instances")
    print()


def huge_amounts():
    rows = []
    for n, top in ((3, 10**6), (10, 10**6), (100, 10**6)):
        runs = [
            measure(problem, "auto") for problem in drawn("uniform", n, 5, range=top, capacity=10**15 + 1)
        ]
        proved = sum(result.stop_reason == "finished" for _, result in runs)
        rows.append([str(n), f"{top:,}", f"{proved}/{len(runs)}", seconds_text(max(s for s, _ in runs))])
    print("the amount 10**15 + 1")
    print(table(["n", "coins to", "proved", "slowest"], rows, ">>>>"))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add_peer_argument(parser)
    python = parser.parse_args().fortran
    for method in ("auto", "dp", "mtc2", "mtcb"):  # compiles
        kpmodels.solve(kpmodels.ChangeMaking([3, 4, 5], 8), method)
    small_instances()
    easy, hard = [(n, 4 * n) for n in (100, 1000, 10_000)], [(n, 10**5) for n in (50, 500, 5000)]
    compare(
        "uniform", [*easy, (10_000, 120_000), *hard], ("mtc1", "mtc2", "auto"), "solve_change_making", python
    )
    compare("bounded", easy + hard, ("mtcb", "auto"), "solve_bounded_change_making", python)
    huge_amounts()


if __name__ == "__main__":
    main()
