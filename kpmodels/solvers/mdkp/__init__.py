"""Methods for the multidimensional knapsack problem."""

from kpmodels.engines import selection
from kpmodels.engines.method import Method

AUTO = "auto"

METHODS = (
    *selection.methods_in("kpmodels.solvers.mdkp.auto"),
    Method(
        "greedy",
        "heuristic",
        "after Pirkul 1987",
        "By profit per weight, with the resources merged at the LP's prices.",
        "kpmodels.solvers.mdkp.greedy:greedy",
    ),
    Method(
        "tabu",
        "heuristic",
        "after Glover and Kochenberger 1996",
        "Tabu search that oscillates across the boundary of feasibility.",
        "kpmodels.solvers.mdkp.tabu:tabu",
    ),
)
