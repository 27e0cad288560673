"""A first packing that keeps some items apart and others together."""

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.base.numbers import floor_units
from kpmodels.base.run import Run
from kpmodels.problems.common.checks import totals_by
from kpmodels.rules.problem import RuledProblem
from kpmodels.rules.propagation import Infeasible, together


def first_fit(ruled: RuledProblem, run: Run) -> Ints:
    """First fit decreasing on the sets that stay together. Once the run stops, each set gets a new bin.

    Raises:
        Infeasible: A set cannot be in one bin, so there is no packing at all.
    """
    weights, sets = ruled.exact("weights"), together(ruled)
    count = int(sets.max(initial=-1)) + 1
    sizes = totals_by(sets, weights.units, count)
    capacity = min(floor_units(ruled.base.capacity, weights.scale), sizes.sum())
    rivals: list[list[Ints]] = [[] for _ in range(count)]
    for conflict in ruled.conflicts:
        members = sets[list(conflict)]
        if len(set(members.tolist())) < len(members):
            raise Infeasible
        for member in members:
            rivals[member].append(members)
    if sizes.max(initial=0) > capacity:
        raise Infeasible

    bins, room, opened = np.full(count, count), np.full(count + 1, capacity, sizes.dtype), 0
    for member in np.argsort(-sizes, kind="stable"):
        chosen = opened
        if not run.should_stop():
            fits = room >= sizes[member]
            for members in rivals[member]:
                fits[bins[members]] = False
            chosen = int(fits.argmax())
        bins[member], opened = chosen, max(opened, chosen + 1)
        room[chosen] -= sizes[member]
    return bins[sets]
