"""Martello and Toth's experiments on multiple knapsacks (Tables 6.1 to 6.4), and mtm beside their Fortran."""

from book_tables import print_against_fortran, print_exact, print_heuristics, read_arguments

import kpmodels

EXACT = {
    "HF": ("hung-fisk", {}),
    "MT": ("martello-toth-1980", {}),
    "MTM": ("mtm", {}),
    "IKRM + MTM": ("mtm", {"reduce": True}),
}
HEURISTICS = {
    "Fisk-Hung": ("fisk-hung", {}),
    "MTHM": ("mthm", {}),
    "MTM (B = 10)": ("mtm", {"backtracks": 10}),
    "MTM (B = 50)": ("mtm", {"backtracks": 50}),
}


def cells(name, sizes, seeds):
    return {
        f"{kind} m={m} n={n}": [
            kpmodels.generate("multiple-kp", name, n=n, knapsacks=m, capacities=kind, seed=seed)
            for seed in range(seeds)
        ]
        for kind in ("dissimilar", "similar")
        for m, n in sizes
    }


if __name__ == "__main__":
    arguments = read_arguments(__doc__)
    if arguments.fortran:
        chosen = cells("small-numbers", [(4, 25), (4, 50), (5, 100), (10, 200), (10, 1000)], arguments.seeds)
        print_against_fortran(
            chosen, "mtm", "solve_multiple_knapsack", lambda _: {"method": "mtm"}, arguments
        )
    if not arguments.only_fortran:
        small = [(m, n) for m in (2, 3, 4) for n in (25, 50, 100, 200)]
        print_exact(cells("small-numbers", small, arguments.seeds), EXACT, arguments.time_limit)
        large = cells("uncorrelated", [(m, n) for m in (2, 10, 40) for n in (200, 2000)], arguments.seeds)
        print_heuristics(large, HEURISTICS, lambda p: kpmodels.solve(p, "mtm", backtracks=0).bound)
