"""One engine for `mdkp`, `mmkp` and `mpmkp`, which all choose an option per group under a few dense rows."""

from kpmodels.engines.method import Method

METHODS = (
    Method(
        "auto",
        "exact",
        "kpmodels",
        "The default: recognises a single resource and tiny problems, and else runs search.",
        "kpmodels.engines.selection.auto:auto",
    ),
    Method(
        "search",
        "exact",
        "kpmodels",
        "Ever wider beams and neighbourhoods, in turn with branch-and-bound on the options that reduced costs leave.",
        "kpmodels.engines.selection.methods:search",
    ),
    Method(
        "beam",
        "heuristic",
        "kpmodels",
        "Beams guided by a normal approximation, alone and met in the middle.",
        "kpmodels.engines.selection.methods:beam",
    ),
)
