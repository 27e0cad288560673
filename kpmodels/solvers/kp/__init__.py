"""Methods for the 0-1 knapsack problem."""

from typing import TYPE_CHECKING, Any

from kpmodels.solvers.method import Method, load

if TYPE_CHECKING:
    from kpmodels.solvers.kp.bounds import u1, u2, u3, u4, u5, u6
    from kpmodels.solvers.kp.reductions import Reduction, critical_item, fpdhr, ikr, mtr

__all__ = ["Reduction", "critical_item", "fpdhr", "ikr", "mtr", "u1", "u2", "u3", "u4", "u5", "u6"]

AUTO = "core"

METHODS = (
    Method(
        "core",
        "exact",
        "after Pisinger 1997; Martello, Pisinger and Toth 1999",
        "Dynamic programming over an expanding core, with cardinality bounds and pairing.",
        "kp.core:core",
    ),
    Method(
        "dp",
        "exact",
        "Bellman 1957; Martello and Toth 2.6",
        "A table over all capacities, in O(nc).",
        "kp.dp:dp",
    ),
    Method(
        "greedy",
        "approximation",
        "Martello and Toth 2.4",
        "Take items by falling profit per weight; at least half of the optimum.",
        "kp.greedy:greedy",
    ),
    Method(
        "kolesar",
        "exact",
        "Kolesar 1967; Martello and Toth 2.5",
        "Branch-and-bound that goes on from the node with the highest bound.",
        "kp.kolesar:kolesar",
    ),
    Method(
        "greenberg-hegerich",
        "exact",
        "Greenberg and Hegerich 1970; Martello and Toth 2.5",
        "Depth-first branch-and-bound on the critical item.",
        "kp.greenberg_hegerich:greenberg_hegerich",
    ),
    Method(
        "horowitz-sahni",
        "exact",
        "Horowitz and Sahni 1974; Martello and Toth 2.5.1",
        "Depth-first branch-and-bound by falling profit per weight, with U1.",
        "kp.horowitz_sahni:horowitz_sahni",
    ),
    Method(
        "mt1",
        "exact",
        "Martello and Toth 2.5.2",
        "Depth-first branch-and-bound with U2, dominance and remembered sums.",
        "kp.mt1:mt1",
    ),
    Method(
        "balas-zemel",
        "exact",
        "Balas and Zemel 1980; Martello and Toth 2.9.1",
        "A heuristic on a small core; reduction and search if that misses U1.",
        "kp.balas_zemel:balas_zemel",
    ),
    Method(
        "fayard-plateau",
        "exact",
        "Fayard and Plateau 1982; Martello and Toth 2.9.2",
        "Reduction without sorting, then changes to the LP's solution by rising cost.",
        "kp.fayard_plateau:fayard_plateau",
    ),
    Method(
        "mt2",
        "exact",
        "Martello and Toth 2.9.3",
        "MT1 on a core, proved by U6 or by reduction; it has an approximate form.",
        "kp.mt2:mt2",
    ),
)

BOUNDS = tuple(f"kp.bounds:u{number}" for number in range(1, 7))

# Loaded on first use: listing the methods should compile nothing.
_MODULES = {
    **dict.fromkeys(("u1", "u2", "u3", "u4", "u5", "u6"), "bounds"),
    **dict.fromkeys(("Reduction", "critical_item", "fpdhr", "ikr", "mtr"), "reductions"),
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return load(f"kp.{_MODULES[name]}:{name}")
