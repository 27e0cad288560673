"""Subset sum: the book's experiments (4.4), the large classes, and the authors' Fortran.

python benchmarks/ssp.py [--fortran PYTHON]
"""

import argparse
from fractions import Fraction

import numpy as np
from common import best_of, geometric_mean, timed
from fortran_peer import add_peer_argument, time_fortran

import kpmodels
from kpmodels.base.text import seconds_text, table

LIMIT = 1


def measure(problem, method, **options):
    return best_of(lambda: timed(lambda: kpmodels.solve(problem, method, LIMIT, **options)), budget=0.05)


def drawn(name, n, seeds, **options):
    count = 1 if name in ("todd", "avis") else seeds
    return [kpmodels.generate("ssp", name, n, seed, **options) for seed in range(count)]


def proof_time(problems, method):
    """The slowest proof."""
    slowest = 0
    for problem in problems:
        try:
            seconds, result = measure(problem, method)
        except kpmodels.NotApplicableError:
            return "too large"
        if result.status != "optimal":
            return "no proof"
        slowest = max(slowest, seconds)
    return seconds_text(slowest)


def exact_methods():
    methods = ("auto", "mtsl", "meet-in-the-middle", "bitset", "dps")
    cases = [(name, 40) for name in ("p3", "p6", "p12", "even-odd", "todd", "avis")]
    rows = [[name, str(n), *(proof_time(drawn(name, n, 3), m) for m in methods)] for name, n in cases]
    for name in ("p3", "p6", "even-odd", "p12"):
        times = [proof_time(drawn(name, 100_000, 5), method) for method in methods[:2]]
        rows.append([name, "100,000", *times, "", "", ""])
    print(table(["class", "n", *methods], rows, "<" + ">" * 6), end="\n\n")


def approximations():
    """Tables 4.5 to 4.7, at the ratios 3/4 and 6/7."""
    schemes = {
        "J(1)": ("johnson", {"k": 1}),
        "MTSS(1)": ("mtss", {"k": 1, "core": True}),
        "GL(1/2)": ("gens-levner", {"epsilon": Fraction(1, 2)}),
        "J(3)": ("johnson", {"k": 3}),
        "MTSS(2)": ("mtss", {"k": 2, "core": True}),
        "GL(1/4)": ("gens-levner", {"epsilon": Fraction(1, 4)}),
        "J(6)": ("johnson", {"k": 6}),
        "MTSS(3)": ("mtss", {"k": 3, "core": True}),
        "GL(1/7)": ("gens-levner", {"epsilon": Fraction(1, 7)}),
    }
    rows = []
    for name, n in (
        ("p10", 25),
        ("p10", 100),
        ("p10", 1000),
        ("even-odd", 25),
        ("even-odd", 100),
        *(("todd", n) for n in range(10, 36, 5)),
    ):
        problems = drawn(name, n, 10)
        optima = np.array([kpmodels.solve(problem).objective for problem in problems])
        found = [
            [kpmodels.solve(p, m, **options).objective for p in problems] for m, options in schemes.values()
        ]
        rows.append([name, str(n), *(f"{100 * np.mean(1 - values / optima):.4f}" for values in found)])
    print("mean error, in per cent")
    print(table(["class", "n", *schemes], rows, "<" + ">" * (len(schemes) + 1)), end="\n\n")


def against_fortran(python):
    """Tables 4.1 to 4.3, as far as 32 bits go."""
    cases = [("p3", 40, {}), ("p6", 40, {}), ("even-odd", 24, {}), ("avis", 24, {}), ("todd", 20, {})]
    cases += [(f"p{digits}", n, {"divisor": 50}) for digits in (2, 3, 4) for n in (1000, 100_000)]
    cases += [("p5", n, {"divisor": 50}) for n in (1000, 25_000)]
    rows, ratios = [], []
    for name, n, options in cases:
        times = []
        for problem in drawn(name, n, 3, **options):
            call = (
                (problem.weights, problem.capacity),
                {"method_kwargs": {"require_exact": 1, "check_inputs": 0}},
            )
            theirs = time_fortran(python, "solve_subset_sum", *call, LIMIT)
            ours = [measure(problem, method) for method in ("mtsl", "auto")]
            if theirs is None or problem.weights @ theirs[1] != ours[1][1].objective:
                print(f"{problem.name}: left out, as the Fortran failed or missed the optimum")
                continue
            times.append([theirs[0], ours[0][0], ours[1][0]])
            ratios.append(np.array(times[-1][1:]) / theirs[0])
        if times:
            rows.append(
                [name, f"{n:,}", *(seconds_text(geometric_mean(each)) for each in zip(*times, strict=True))]
            )
    print(table(["class", "n", "Fortran", "mtsl", "auto"], rows, "<>>>>"))
    means = [geometric_mean(each) for each in zip(*ratios, strict=True)]
    print(f"time over the Fortran's, on {len(ratios)} instances: mtsl {means[0]:.2f}, auto {means[1]:.2f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add_peer_argument(parser)
    python = parser.parse_args().fortran
    for method in kpmodels.methods("ssp"):  # compiles
        kpmodels.solve(kpmodels.SubsetSum([3, 4, 5], 8), method.name)
    exact_methods()
    approximations()
    if python:
        against_fortran(python)


if __name__ == "__main__":
    main()
