"""Martello and Toth's experiments on the 0-1 knapsack (2.10), and our times beside their Fortran.

python benchmarks/kp_book.py [small] [large] [approximate] [--fortran PYTHON]
"""

import argparse
import itertools
import math

import numpy as np
from common import best_of, geometric_mean, timed
from fortran_peer import add_peer_argument, time_fortran

import kpmodels
from kpmodels.base.ratios import by_ratio
from kpmodels.solvers import kp

EXACT = {
    "HS": ("horowitz-sahni", {}),
    "MTR+HS": ("horowitz-sahni", {"reduce": True}),
    "MT1": ("mt1", {}),
    "MTR+MT1": ("mt1", {"reduce": True}),
    "FP": ("fayard-plateau", {}),
    "MTR+DPT": ("dp-toth", {}),
    "BZ": ("balas-zemel", {}),
    "MT2": ("mt2", {}),
    "Kolesar": ("kolesar", {}),
    "GH": ("greenberg-hegerich", {}),
    "DP2": ("dp-states", {}),
    "MITM": ("meet-in-the-middle", {}),
    "auto": ("auto", {}),
}
APPROXIMATE = {
    "MT2 approximate": ("mt2", {"approximate": True}),
    **{f"S({k})": ("sahni", {"k": k}) for k in range(3)},
    "IK(0.1)": ("ibarra-kim", {"epsilon": 0.1}),
}
LATE = math.inf
TINY = kpmodels.Knapsack([60, 100, 120], [10, 20, 30], 50)

# The book's seconds, by class, capacity (None for half of the weight) and n. Tables 2.3 to 2.5:
SMALL_COLUMNS = ("HS", "MTR+HS", "MT1", "MTR+MT1", "FP", "MTR+DPT")
SMALL = {
    ("uncorrelated", 200, 200): (0.081, 0.050, 0.051, 0.050, 0.032, 0.055),
    ("uncorrelated", None, 200): (0.237, 0.065, 0.068, 0.057, 0.053, 0.090),
    ("weak", 200, 200): (0.091, 0.052, 0.055, 0.048, 0.030, 0.066),
    ("weak", None, 200): (0.185, 0.070, 0.069, 0.055, 0.057, 0.223),
    ("strong", 200, 200): (3.584, 2.785, 0.367, 0.311, 0.928, 0.111),
    ("strong", None, 50): (LATE, LATE, 4.870, 4.019, 17.895, 0.370),
    ("strong", None, 100): (LATE, LATE, LATE, LATE, LATE, 1.409),
}
# Tables 2.6 and 2.7:
LARGE_COLUMNS = ("MT1", "BZ", "FP", "MT2")
LARGE = {
    ("uncorrelated", None, 1000): (0.381, 0.372, 0.188, 0.258),
    ("uncorrelated", None, 10_000): (4.265, 1.514, 7.661, 1.979),
    ("weak", None, 1000): (0.663, 0.588, 0.271, 0.293),
    ("weak", None, 10_000): (3.856, 1.018, 19.481, 1.608),
}
# Tables 2.9 to 2.11, the percentage errors of the first four of APPROXIMATE:
ERRORS = {
    ("uncorrelated", 200): (0.03294, 1.15739, 1.12217, 1.11691),
    ("weak", 200): (0.06922, 0.31819, 0.28838, 0.28216),
    ("strong", 200): (0.51026, 0.77478, 0.40653, 0.26096),
}
# Class and n, by the Fortran code that runs them. In the strong ones, most of the time is search.
BESIDE_FORTRAN = {
    method: [*((name, n) for name in ("uncorrelated", "weak") for n in sizes), ("strong", 80), ("strong", 90)]
    for method, sizes in (("mt1", (200, 10_000)), ("mt2", (200, 10_000, 100_000)))
}


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def drawn(name, largest, n, count, capacity=None):
    return [
        kpmodels.generate("kp", name, n=n, seed=seed, range=largest, capacity=capacity)
        for seed in range(count)
    ]


def measured(problem, method, options, time_limit, repeats=3, budget=0.01):
    kpmodels.solve(TINY, method, **options)  # loads the method
    return best_of(
        lambda: timed(lambda: kpmodels.solve(problem, method, time_limit, **options)), repeats, budget
    )


def exact_seconds(problem, column, time_limit):
    """The time of a proof, checked against `auto`; LATE if there is none."""
    seconds, fixed, known, optimum = 0, 0, 0, kpmodels.solve(problem).objective
    if column == "MTR+DPT":
        seconds, reduction = best_of(lambda: timed(lambda: kp.mtr(problem)), repeats=3)
        profits, weights, known = problem.profits, problem.weights, reduction.objective
        room = problem.capacity - int(weights[reduction.packed].sum())
        fixed = int(profits[reduction.packed].sum()) if room >= 0 else 0
        problem = kpmodels.Knapsack(profits[reduction.free], weights[reduction.free], max(room, 0))
    try:
        searching, result = measured(problem, *EXACT[column], time_limit)
    except kpmodels.NotApplicableError:
        return LATE
    if result.status != "optimal":
        return LATE
    assert max(known, fixed + result.objective) == optimum
    return seconds + searching


def mean_seconds(problems, column, time_limit):
    total = 0
    for problem in problems:
        total += exact_seconds(problem, column, time_limit)
        if total == LATE:
            break
    return total / len(problems)


def same_pairs(ours, books):
    """Of the pairs that the book tells apart, how many we put in the same order."""
    pairs = [
        (ours[i] - ours[j]) * (books[i] - books[j]) > 0
        for i, j in itertools.combinations(range(len(books)), 2)
        if books[i] != books[j]
    ]
    return f"{sum(pairs)}/{len(pairs)}"


def exact_table(cases, book_columns, others, largest, arguments):
    columns = (*book_columns, *others)
    header("class, c, n", *columns, "book's best", "same pairs")
    for (name, capacity, n), books in cases.items():
        problems = drawn(name, largest, n, arguments.count, capacity)
        ours = [mean_seconds(problems, column, arguments.time_limit) for column in columns]
        cells = ("-" if seconds == LATE else f"{float(f'{1000 * seconds:.2g}'):g}" for seconds in ours)
        row(
            f"{name}, {capacity or 'half'}, {n:,}",
            *cells,
            book_columns[np.argmin(books)],
            same_pairs(ours, books),
        )


def approximate_table(arguments):
    header("class, n", *APPROXIMATE)
    for (name, n), books in ERRORS.items():
        problems, cells = drawn(name, 1000, n, arguments.count), []
        optima = np.array([kpmodels.solve(problem).objective for problem in problems])
        for (method, options), book in itertools.zip_longest(APPROXIMATE.values(), books):
            seconds, results = zip(
                *(measured(problem, method, options, None) for problem in problems), strict=True
            )
            error = 100 * np.mean(1 - np.array([result.objective for result in results]) / optima)
            cells.append(f"{error:.3f}{f' ({book:.3f})' if book else ''}, {1000 * np.mean(seconds):.2g} ms")
        row(f"{name}, {n}", *cells)


def fortran_seconds(python, method, problem, optimum, time_limit):
    """The time of the package's call, and of its bare routine; None unless both find the optimum."""
    profits, weights, capacity, n = problem.profits, problem.weights, problem.capacity, len(problem.weights)
    options = {"method": method, "method_kwargs": {"require_exact": 1} if method == "mt2" else {}}
    whole = time_fortran(python, "solve_single_knapsack", (profits, weights, capacity), options, time_limit)
    if whole is None or problem.evaluate(whole[1]) != optimum:
        return None
    sorting, order, flags = 0, np.arange(n), (1, 0, 1)  # MT2: exact, unsorted, with its checks
    if method == "mt1":  # it needs sorted items, so we add the time of our sort
        (sorting, order), flags = best_of(lambda: timed(lambda: by_ratio(profits, weights))), (1,)
    padded = (np.append(numbers[order], [0, 0, 0]) for numbers in (profits, weights))
    bare = time_fortran(python, f"_algos.{method}", (n, *padded, capacity, n + 3, *flags), {}, time_limit)
    return None if bare is None or profits[order] @ bare[1][:n] != optimum else (whole[0], sorting + bare[0])


def fortran_table(python, count=4, time_limit=1):
    header(
        "method", "class, n", "both prove", "package, ms", "ratio", "`auto`", "bare, ms", "ratio", "`auto`"
    )
    for method, cases in BESIDE_FORTRAN.items():
        everything = []
        for name, n in cases:
            times = []
            for problem in drawn(name, 1000, n, count):
                own, result = measured(problem, method, {}, time_limit, 5, 0.1)
                auto, best = measured(problem, "auto", {}, None, 5, 0.1)
                peer = fortran_seconds(python, method, problem, best.objective, time_limit)
                if peer is None or result.status != "optimal":
                    print(
                        f"{method} on {problem.name}: ours is {result.status}, the Fortran's times are {peer}"
                    )
                else:
                    times.append(
                        [cell for theirs in peer for cell in (1000 * theirs, own / theirs, auto / theirs)]
                    )
            everything += times
            row(f"`{method}`", f"{name}, {n:,}", f"{len(times)} of {count}", *means(times))
        row(f"`{method}`", "all", f"{len(everything)} of {count * len(cases)}", *means(everything))


def means(times):
    return [f"{geometric_mean(column):.3g}" for column in zip(*times, strict=True)]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "tables", nargs="*", help="small, large or approximate; all three if nothing is asked for"
    )
    parser.add_argument("--count", type=int, default=20, help="instances for each row of the book's tables")
    parser.add_argument("--time-limit", type=float, default=0.25, help="seconds for each of their solves")
    add_peer_argument(parser)
    arguments = parser.parse_args()
    tables = {
        "small": lambda: exact_table(
            SMALL, SMALL_COLUMNS, ("Kolesar", "GH", "DP2", "MITM", "auto"), 100, arguments
        ),
        "large": lambda: exact_table(LARGE, LARGE_COLUMNS, ("auto",), 1000, arguments),
        "approximate": lambda: approximate_table(arguments),
    }
    if unknown := set(arguments.tables) - set(tables):
        parser.error(f"no such table: {', '.join(unknown)}")
    for name in arguments.tables or (() if arguments.fortran else tables):
        tables[name]()
    if arguments.fortran:
        fortran_table(arguments.fortran)


if __name__ == "__main__":
    main()
