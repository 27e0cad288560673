"""Methods for the multiple knapsack problem."""

from typing import TYPE_CHECKING

from kpmodels.engines.method import Method, lazy_exports

if TYPE_CHECKING:
    from kpmodels.solvers.multiple_kp.martello_toth.bounds import (
        continuous,
        ikrm,
        lagrangian_assignment,
        lagrangian_capacity,
        surrogate,
        u1,
    )

__all__ = ["continuous", "ikrm", "lagrangian_assignment", "lagrangian_capacity", "surrogate", "u1"]

AUTO = "search"

METHODS = (
    Method(
        "search",
        "exact",
        "after Pisinger 1999, and Dell'Amico, Delorme, Iori and Martello 2019",
        "Splits the surrogate solution; then branch-and-price that chooses the items before it packs them.",
        "kpmodels.solvers.multiple_kp.branch_and_price.search:search",
    ),
    Method(
        "greedy",
        "approximation",
        "Martello and Toth, 6.3",
        "Fill the knapsacks in turn, by falling profit per weight; at least 1 / (m + 1) of the optimum.",
        "kpmodels.solvers.multiple_kp.martello_toth.greedy:greedy",
    ),
    Method(
        "mthm",
        "heuristic",
        "Martello and Toth, 6.6.2",
        "Greedy, then a rearrangement and two kinds of exchanges.",
        "kpmodels.solvers.multiple_kp.martello_toth.mthm:mthm",
    ),
    Method(
        "fisk-hung",
        "heuristic",
        "Fisk and Hung 1979; Martello and Toth, 6.6.2",
        "Spread the surrogate relaxation's items over the knapsacks.",
        "kpmodels.solvers.multiple_kp.martello_toth.fisk_hung:fisk_hung",
    ),
    Method(
        "hung-fisk",
        "exact",
        "Hung and Fisk 1978; Martello and Toth, 6.4.1",
        "Branch-and-bound that puts an item into each knapsack in turn, then into none.",
        "kpmodels.solvers.multiple_kp.martello_toth.hung_fisk:hung_fisk",
    ),
    Method(
        "martello-toth-1980",
        "exact",
        "Martello and Toth, 6.4.1",
        "Branch-and-bound on an item that several knapsacks want.",
        "kpmodels.solvers.multiple_kp.martello_toth.martello_toth:martello_toth_1980",
    ),
    Method(
        "mtm",
        "exact",
        "Martello and Toth, 6.4.3",
        "Bound-and-bound: branch along the solution that fills each knapsack optimally in turn.",
        "kpmodels.solvers.multiple_kp.martello_toth.mtm:mtm",
    ),
)

BOUNDS = tuple(
    f"kpmodels.solvers.multiple_kp.martello_toth.bounds:{name}"
    for name in ("continuous", "u1", "surrogate", "lagrangian_assignment", "lagrangian_capacity")
)

__getattr__ = lazy_exports(f"{__name__}.martello_toth", bounds=tuple(__all__))
