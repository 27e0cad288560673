"""Methods for the generalized assignment problem."""

from kpmodels.solvers.method import Method

AUTO = "search"

METHODS = (
    Method(
        "search",
        "exact",
        "after Posta, Ferland and Michelon 2012",
        "Lagrangian branch-and-bound with variable fixing, in turn with dives and ejection chains.",
        "gap.modern.search:search",
    ),
    Method(
        "ejection-chains",
        "heuristic",
        "after Yagiura, Ibaraki and Glover 2004",
        "Chains of moves, guided by prices, with adaptive penalties on the capacities.",
        "gap.modern.search:ejection_chains",
    ),
)
