"""A first packing that keeps some items apart and others together."""

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.base.numbers import floor_units
from kpmodels.base.run import Run
from kpmodels.problems.common.checks import totals_by
from kpmodels.problems.common.items_fixing import Infeasible
from kpmodels.rules.kinds.conflicts import Conflicts
from kpmodels.rules.kinds.requires import Requires
from kpmodels.rules.rule import RuleSet


def first_fit(rules: RuleSet, run: Run) -> Ints:
    """First fit decreasing on the sets that stay together. Once the run stops, each set gets a new bin.

    The packing may break rules of other kinds.

    Raises:
        Infeasible: A set cannot be in one bin, so there is no packing at all.
    """
    problem, sets = rules.items.problem, rules.of(Requires).together()
    weights = problem.exact("weights")
    count = int(sets.max(initial=-1)) + 1
    sizes = totals_by(sets, weights.units, count)
    capacity = min(floor_units(problem.capacity, weights.scale), sizes.sum())
    conflict_sets: list[list[Ints]] = [[] for _ in range(count)]
    for conflict in rules.of(Conflicts).links:
        members = sets[list(conflict)]
        if len(set(members.tolist())) < len(members):
            raise Infeasible
        for member in members:
            conflict_sets[member].append(members)
    if sizes.max(initial=0) > capacity:
        raise Infeasible

    bins, room, opened = np.full(count, count), np.full(count + 1, capacity, sizes.dtype), 0
    for member in np.argsort(-sizes, kind="stable"):
        chosen = opened
        if not run.should_stop():
            fits = room >= sizes[member]
            for members in conflict_sets[member]:
                fits[bins[members]] = False
            chosen = int(fits.argmax())
        bins[member], opened = chosen, max(opened, chosen + 1)
        room[chosen] -= sizes[member]
    return bins[sets]
