"""Parts of a problem that are equal, and so interchangeable in any solution."""

from collections.abc import Hashable, Iterable

import numpy as np

from kpmodels.base.arrays import Ints


def rings(parts: Iterable[Hashable]) -> Ints:
    """Equal parts form a ring. Returns each one's successor: itself, if it has no twin."""
    firsts: dict[Hashable, int] = {}
    successors: list[int] = []
    for place, part in enumerate(parts):
        first = firsts.setdefault(part, place)
        successors.append(place)
        successors[place], successors[first] = successors[first], place
    return np.array(successors, np.int64)
