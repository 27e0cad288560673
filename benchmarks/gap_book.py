"""Martello and Toth's experiments on generalized assignment (Tables 7.1 to 7.5), and mtg beside their Fortran."""

from book_tables import print_against_fortran, print_exact, print_heuristics, read_arguments

import kpmodels
from kpmodels.solvers.gap import u1, u2, u3

EXACT = {
    "RS": ("ross-soland", {}),
    "MTG": ("mtg", {}),
    "FJV": ("fjv", {}),
    "MTGFJV": ("mtg", {"variant": "fjv"}),
    "MTGJN": ("mtg", {"variant": "jn"}),
}


def cells(kinds, sizes, seeds):
    return {
        f"({kind}) m={m} n={n}": [
            kpmodels.generate("gap", f"book-{kind}", n=n, agents=m, seed=seed) for seed in range(seeds)
        ]
        for kind in kinds
        for m, n in sizes
    }


def fortran_options(problem):
    return {"maximize": problem.sense == "max", "method": "mtg", "method_kwargs": {"require_exact": 1}}


if __name__ == "__main__":
    arguments = read_arguments(__doc__)
    if arguments.fortran:
        chosen = cells("abcd", [(3, 20), (5, 20), (3, 30)], arguments.seeds)
        print_against_fortran(chosen, "mtg", "solve_generalized_assignment", fortran_options, arguments)
    if not arguments.only_fortran:
        small = [(m, n) for m in (2, 3, 5) for n in (10, 20, 30)]
        print_exact(cells("abcd", small, arguments.seeds), EXACT, arguments.time_limit)
        large = cells("abc", [(m, n) for m in (5, 20) for n in (50, 200)], arguments.seeds)
        print_heuristics(
            large,
            {"MTHG": ("mthg", {})},
            lambda p: max(u(p, arguments.time_limit).value for u in (u1, u2, u3)),
        )
