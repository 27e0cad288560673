"""Methods for the knapsack problem with setup."""

from kpmodels.engines.method import Method

AUTO = "setups"
USES_BLAS = False

METHODS = (
    Method(
        "setups",
        "exact",
        "after Della Croce, Salassa and Scatamacchia 2017",
        "Branch on the setups with an LP bound; the 0-1 core for each choice.",
        "kpmodels.solvers.kps.setups:setups",
    ),
    Method(
        "dpb",
        "exact",
        "Chebil and Khemakhem 2015, 2.3",
        "A table over items and capacities, in O(nc).",
        "kpmodels.solvers.kps.dpb:dpb",
    ),
    Method(
        "dpi",
        "exact",
        "Chebil and Khemakhem 2015, 2.4",
        "The same recursion in O(c) memory: it finds the setups, then their items.",
        "kpmodels.solvers.kps.dpi:dpi",
    ),
)
