"""Methods for bin packing and cutting stock."""

from typing import TYPE_CHECKING

from kpmodels.engines.method import Method, lazy_exports

if TYPE_CHECKING:
    from kpmodels.solvers.bpp.bounds import dual_feasible, l1, l2, l3, l_alpha, lbfd
    from kpmodels.solvers.bpp.reductions import dominates, mtrp
    from kpmodels.solvers.bpp.relaxed import continuous, lagrangian_assignment, lagrangian_capacity, surrogate

__all__ = [
    "continuous",
    "dominates",
    "dual_feasible",
    "l1",
    "l2",
    "l3",
    "l_alpha",
    "lagrangian_assignment",
    "lagrangian_capacity",
    "lbfd",
    "mtrp",
    "surrogate",
]

AUTO = "search"

METHODS = (
    Method(
        "search",
        "exact",
        "after Gilmore and Gomory 1961; Belov and Scheithauer 2006",
        "Reductions, a local search, the pattern LP with a safe bound, dives and branch-and-price.",
        "kpmodels.solvers.bpp.branch_and_price.search:search",
    ),
    Method(
        "next-fit",
        "approximation",
        "Johnson 1973; Martello and Toth 8.2",
        "Each item goes into the last bin, or a new one; at most twice the optimum.",
        "kpmodels.solvers.bpp.heuristics:next_fit",
    ),
    Method(
        "first-fit",
        "approximation",
        "Johnson et al. 1974; Martello and Toth 8.2",
        "Each item goes into the first bin with room; at most 1.7 times the optimum.",
        "kpmodels.solvers.bpp.heuristics:first_fit",
    ),
    Method(
        "best-fit",
        "approximation",
        "Johnson et al. 1974; Martello and Toth 8.2",
        "Each item goes into the fullest bin with room; at most 1.7 times the optimum.",
        "kpmodels.solvers.bpp.heuristics:best_fit",
    ),
    Method(
        "next-fit-decreasing",
        "approximation",
        "Baker and Coffman 1981; Martello and Toth 8.2",
        "Next fit, by falling weight; 1.691 times the optimum in the limit.",
        "kpmodels.solvers.bpp.heuristics:next_fit_decreasing",
    ),
    Method(
        "first-fit-decreasing",
        "approximation",
        "Johnson 1973; Martello and Toth 8.2",
        "First fit, by falling weight; 11/9 of the optimum in the limit.",
        "kpmodels.solvers.bpp.heuristics:first_fit_decreasing",
    ),
    Method(
        "best-fit-decreasing",
        "approximation",
        "Johnson et al. 1974; Martello and Toth 8.2",
        "Best fit, by falling weight; 11/9 of the optimum in the limit.",
        "kpmodels.solvers.bpp.heuristics:best_fit_decreasing",
    ),
    Method(
        "worst-fit-decreasing",
        "approximation",
        "Martello and Toth 8.5",
        "By falling weight, each item goes into the emptiest bin with room; at most twice the optimum.",
        "kpmodels.solvers.bpp.heuristics:worst_fit_decreasing",
    ),
    Method(
        "eilon-christofides",
        "exact",
        "Eilon and Christofides 1971; Martello and Toth 8.5",
        "Depth-first search with L1, trying the fullest bin first; for small instances.",
        "kpmodels.solvers.bpp.early:eilon_christofides",
    ),
    Method(
        "hung-brown",
        "exact",
        "after Hung and Brown 1978; Martello and Toth 8.5",
        "Depth-first search with L1 that skips equivalent assignments; for small instances.",
        "kpmodels.solvers.bpp.early:hung_brown",
    ),
    Method(
        "mtp",
        "exact",
        "Martello and Toth 8.5",
        "First-fit branching with L2, L3, reduction and dominance; it has an approximate form.",
        "kpmodels.solvers.bpp.mtp:mtp",
    ),
)

BOUNDS = tuple(f"kpmodels.solvers.bpp.bounds:{name}" for name in ("lbfd", "l1", "l2", "l3", "dual_feasible"))

__getattr__ = lazy_exports(
    __name__,
    bounds=("dual_feasible", "l1", "l2", "l3", "l_alpha", "lbfd"),
    reductions=("dominates", "mtrp"),
    relaxed=("continuous", "lagrangian_assignment", "lagrangian_capacity", "surrogate"),
)
