"""Methods for the multiple knapsack problem."""

from kpmodels.solvers.method import Method

AUTO = "search"

METHODS = (
    Method(
        "search",
        "exact",
        "after Pisinger 1999, and Dell'Amico, Delorme, Iori and Martello 2019",
        "Splits the surrogate solution; then branch-and-price that chooses the items before it packs them.",
        "multiple_kp.modern.search:search",
    ),
)
