"""One engine for `mdkp`, `mmkp` and `mpmkp`, which all choose an option per group under a few dense rows."""

from kpmodels.engines.method import Method


def methods_in(module: str) -> tuple[Method, ...]:
    """The engine's methods, as a problem's module offers them (see `methods.py`)."""
    return (
        Method(
            "auto",
            "exact",
            "kpmodels",
            "The default: recognises a single resource and tiny problems, and else runs search.",
            f"{module}:auto",
        ),
        Method(
            "search",
            "exact",
            "kpmodels",
            "Ever wider beams and neighbourhoods, in turn with branch-and-bound on what reduced-cost fixing leaves.",
            f"{module}:search",
        ),
        Method(
            "beam",
            "heuristic",
            "kpmodels",
            "Beams guided by a normal approximation, alone and met in the middle.",
            f"{module}:beam",
        ),
    )
