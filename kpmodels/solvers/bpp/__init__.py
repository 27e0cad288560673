"""Methods for bin packing and cutting stock."""

from kpmodels.solvers.method import Method

AUTO = "highs"

METHODS = (
    Method(
        "next-fit",
        "approximation",
        "Johnson 1973; Martello and Toth 8.2",
        "Each item goes into the last bin, or a new one; at most twice the optimum.",
        "bpp.heuristics:next_fit",
    ),
    Method(
        "first-fit",
        "approximation",
        "Johnson et al. 1974; Martello and Toth 8.2",
        "Each item goes into the first bin with room; at most 1.7 times the optimum.",
        "bpp.heuristics:first_fit",
    ),
    Method(
        "best-fit",
        "approximation",
        "Johnson et al. 1974; Martello and Toth 8.2",
        "Each item goes into the fullest bin with room; at most 1.7 times the optimum.",
        "bpp.heuristics:best_fit",
    ),
    Method(
        "next-fit-decreasing",
        "approximation",
        "Baker and Coffman 1981; Martello and Toth 8.2",
        "Next fit, by falling weight; 1.691 times the optimum in the limit.",
        "bpp.heuristics:next_fit_decreasing",
    ),
    Method(
        "first-fit-decreasing",
        "approximation",
        "Johnson 1973; Martello and Toth 8.2",
        "First fit, by falling weight; 11/9 of the optimum in the limit.",
        "bpp.heuristics:first_fit_decreasing",
    ),
    Method(
        "best-fit-decreasing",
        "approximation",
        "Johnson et al. 1974; Martello and Toth 8.2",
        "Best fit, by falling weight; 11/9 of the optimum in the limit.",
        "bpp.heuristics:best_fit_decreasing",
    ),
    Method(
        "worst-fit-decreasing",
        "approximation",
        "Martello and Toth 8.5",
        "By falling weight, each item goes into the emptiest bin with room; at most twice the optimum.",
        "bpp.heuristics:worst_fit_decreasing",
    ),
)
