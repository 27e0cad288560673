"""Methods for the multiple-choice multidimensional knapsack problem."""

from kpmodels.engines import selection
from kpmodels.engines.method import Method

AUTO = "auto"

METHODS = (
    *selection.methods_in("kpmodels.solvers.mmkp.auto"),
    Method(
        "greedy",
        "heuristic",
        "folklore",
        "The most profitable items, repaired until they fit, then upgraded.",
        "kpmodels.solvers.mmkp.greedy:greedy",
    ),
    Method(
        "mach1",
        "heuristic",
        "Mansi, Alves, Valério de Carvalho and Hanafi 2013",
        "LPs, small MIPs and cuts in turn; merges the two smallest groups.",
        "kpmodels.solvers.mmkp.mach:mach1",
    ),
    Method(
        "mach2",
        "heuristic",
        "Mansi, Alves, Valério de Carvalho and Hanafi 2013",
        "LPs, small MIPs and cuts in turn; merges the two largest groups.",
        "kpmodels.solvers.mmkp.mach:mach2",
    ),
    Method(
        "mach3",
        "heuristic",
        "Mansi, Alves, Valério de Carvalho and Hanafi 2013",
        "LPs, small MIPs and cuts in turn; merges the smallest group with the largest.",
        "kpmodels.solvers.mmkp.mach:mach3",
    ),
)
