"""Methods, bounds and tests for the change-making problem."""

from typing import TYPE_CHECKING

from kpmodels.engines.method import Method, lazy_exports
from kpmodels.problems.cmp.priced import with_costs

if TYPE_CHECKING:
    from kpmodels.solvers.cmp.bounds import l0, l1, l2, lb1, lb2
    from kpmodels.solvers.cmp.canonical import Canonicity, canonical_prefix, check_canonical
    from kpmodels.solvers.cmp.greedy import greedy_with_costs

__all__ = [
    "Canonicity",
    "canonical_prefix",
    "check_canonical",
    "greedy_with_costs",
    "l0",
    "l1",
    "l2",
    "lb1",
    "lb2",
    "with_costs",
]

AUTO = "residues"
USES_BLAS = False

METHODS = (
    Method(
        "residues",
        "exact",
        "after Gilmore and Gomory 1966; Böcker and Lipták 2007",
        "A short search, then what each coin lacks to the largest, modulo it; with bounds, the 0-1 core.",
        "kpmodels.solvers.cmp.residues:residues",
    ),
    Method(
        "dp",
        "exact",
        "Gilmore and Gomory 1965; Wright 1975; Martello and Toth 5.5.1",
        "A table of the fewest coins for each amount.",
        "kpmodels.solvers.cmp.dp:dp",
    ),
    Method(
        "mtc1",
        "exact",
        "Martello and Toth 5.5.2",
        "For unlimited coins: branch-and-bound that remembers a bound for each small amount.",
        "kpmodels.solvers.cmp.mtc1:mtc1",
    ),
    Method(
        "mtc2",
        "exact",
        "Martello and Toth 5.6",
        "For unlimited coins: MTC1 on a core, and on all coins only if that misses the bound.",
        "kpmodels.solvers.cmp.mtc1:mtc2",
    ),
    Method(
        "mtcb",
        "exact",
        "Martello and Toth 5.8",
        "Branch-and-bound for a limited stock of coins.",
        "kpmodels.solvers.cmp.mtcb:mtcb",
    ),
    Method(
        "greedy",
        "heuristic",
        "Martello and Toth 5.3 and 5.8",
        "As many of the largest coin as fit, then of the next; it may find nothing.",
        "kpmodels.solvers.cmp.greedy:greedy",
    ),
)

BOUNDS = tuple(f"kpmodels.solvers.cmp.bounds:{name}" for name in ("l0", "l1", "l2", "lb1", "lb2"))

__getattr__ = lazy_exports(
    __name__,
    bounds=("l0", "l1", "l2", "lb1", "lb2"),
    canonical=("Canonicity", "canonical_prefix", "check_canonical"),
    greedy=("greedy_with_costs",),
)
