"""Methods, bounds and reductions for the unbounded knapsack problem."""

from typing import TYPE_CHECKING, Any

from kpmodels.solvers.method import Method, load

if TYPE_CHECKING:
    from kpmodels.solvers.ukp.bounds import u0, u1, u2, u3
    from kpmodels.solvers.ukp.dominance import periodicity, undominated

__all__ = ["periodicity", "u0", "u1", "u2", "u3", "undominated"]

AUTO = "hybrid"

METHODS = (
    Method(
        "hybrid",
        "exact",
        "after Martello and Toth 3.6; Gilmore and Gomory 1966",
        "Screen the items in linear time; then branch-and-bound or step-off, by instance.",
        "ukp.hybrid:hybrid",
    ),
    Method(
        "step-off",
        "exact",
        "Gilmore and Gomory 1966",
        "Dynamic programming over undominated loads, until only the best item is added.",
        "ukp.step_off:step_off",
    ),
    Method(
        "mtu1",
        "exact",
        "Martello and Toth 3.6.2",
        "Depth-first branch-and-bound by falling profit per weight.",
        "ukp.mtu1:mtu1",
    ),
    Method(
        "mtu2",
        "exact",
        "Martello and Toth 3.6.3",
        "mtu1 on a growing core of the best items, without the dominated ones.",
        "ukp.mtu2:mtu2",
    ),
    Method(
        "dp",
        "exact",
        "Gilmore and Gomory 1965; Martello and Toth 3.6.2",
        "A table over all capacities, in O(nc).",
        "ukp.dp:dp",
    ),
    Method(
        "greedy",
        "approximation",
        "Martello and Toth 3.6.1",
        "Take copies by falling profit per weight; at least half of the optimum.",
        "ukp.greedy:greedy",
    ),
)

BOUNDS = tuple(f"ukp.bounds:u{number}" for number in range(4))


def __getattr__(name: str) -> Any:
    """Loaded on first use: listing the methods should compile nothing."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return load(f"ukp.{'dominance' if name in ('periodicity', 'undominated') else 'bounds'}:{name}")
