"""Change-making classes (Martello and Toth, 5.7 and 5.8). The coins' `range` is 4n unless given."""

from kpmodels.problems.common.draws import Fields, Random, share_of, uniform


def _uniform(
    random: Random, n: int, *, range: int | None = None, tightness: float = 0.5, capacity: int | None = None
) -> Fields:
    weights = uniform(random, 1, max(4 * n, 1) if range is None else range, n)
    return {"weights": weights, "capacity": share_of(weights, tightness) if capacity is None else capacity}


def _bounded(
    random: Random, n: int, *, range: int | None = None, tightness: float = 0.5, largest_bound: int = 5
) -> Fields:
    return _uniform(random, n, range=range, tightness=tightness) | {
        "bounds": uniform(random, 1, largest_bound, n)
    }


GENERATORS = {"uniform": _uniform, "bounded": _bounded}
