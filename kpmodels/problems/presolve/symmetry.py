"""Groups or items that are equal, and so interchangeable in any solution. They are found by hashing, in O(n)."""

import math
from collections.abc import Hashable, Iterable

import numpy as np

from kpmodels.base.arrays import Ints


def equivalence_classes(fingerprints: Iterable[Hashable], most: float = math.inf) -> list[list[int]]:
    """The places of equal fingerprints, in order of appearance. No classes, as soon as there are more than `most`.

    >>> equivalence_classes("abab"), equivalence_classes("abab", most=1)
    ([[0, 2], [1, 3]], [])
    """
    classes: dict[Hashable, list[int]] = {}
    for place, fingerprint in enumerate(fingerprints):
        if fingerprint in classes:
            classes[fingerprint].append(place)
        elif len(classes) < most:
            classes[fingerprint] = [place]
        else:
            return []
    return list(classes.values())


def circular_lists(fingerprints: Iterable[Hashable]) -> Ints:
    """The classes as circular lists, for kernels: each place's next equal, or itself if it has none."""
    classes = equivalence_classes(fingerprints)
    successors = [0] * sum(map(len, classes))
    for members in classes:
        previous = members[-1]
        for member in members:
            successors[previous], previous = member, member
    return np.array(successors, np.int64)
