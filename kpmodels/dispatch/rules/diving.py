"""A first solution where too many items are linked for a reduction."""

import numpy as np

from kpmodels.base.arrays import Array, Floats, Ints
from kpmodels.base.errors import InfeasibleSolutionError, NotApplicableError
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.dispatch.rules.reduction import solve_reduction
from kpmodels.problems.common.items_fixing import Infeasible, VariableBounds, split_at
from kpmodels.rules.kinds.conflicts import Conflicts
from kpmodels.rules.kinds.requires import Requires
from kpmodels.rules.problem import RuledProblem
from kpmodels.rules.propagation import propagate

_ROUNDS, _SHARE_OF_ROUND = 10, 0.05


def dive(ruled: RuledProblem, bounds: VariableBounds, run: Run) -> Ints | None:
    """Solve without the links, rule out items that break them, and solve again. None if that leads nowhere."""
    items, outcomes = ruled.items, list[Outcome]()
    if items.places_all or not items.has_fixing:
        return None
    try:
        for _ in range(_ROUNDS):
            if run.should_stop() or (plain := items.restricted(bounds)) is None:
                return None
            with run.share(_SHARE_OF_ROUND) as turn:  # its bounds do not hold for the whole problem
                solve_reduction(plain, turn, outcomes.append)
            turn.close()
            if (x := outcomes.pop().x) is None:
                return None
            if not len(dropped := _to_drop(ruled, items.taken(x) > 0, items.item_bounds(bounds)[0] > 0)):
                ruled.exact_value(x)
                return x
            bounds = bounds.copy()
            items.force_out(bounds, dropped)
            bounds = propagate(ruled.rules, bounds).bounds
    except (Infeasible, InfeasibleSolutionError, NotApplicableError):
        pass
    return None


def _to_drop(ruled: RuledProblem, is_taken: Array, is_forced: Array) -> Ints:
    """Nothing if the links hold. Else what conflicts with the items that are kept, or lacks its prerequisite."""
    conflicts, requires = ruled.rules.of(Conflicts), ruled.rules.of(Requires)
    members, dependents = conflicts.members, requires.precedences[0]
    lacking = dependents[requires.is_unmet(is_taken, is_taken) & ~is_forced[dependents]]
    if conflicts.taken_by_set(is_taken).max(initial=0) <= 1:
        return lacking
    degrees = np.bincount(members, minlength=len(is_taken))
    own = split_at(conflicts.sets[np.argsort(members, kind="stable")], np.append(0, np.cumsum(degrees)))
    is_out = np.zeros(len(is_taken), bool)
    is_out[lacking] = True
    candidates = np.flatnonzero(is_taken & (degrees > 0))
    merits = _worth(ruled)[candidates] / (1 + degrees[candidates])
    for item in candidates[np.argsort(-merits, kind="stable")]:
        if not is_out[item]:
            for conflict in own[item]:
                is_out[list(conflicts.links[conflict])] = True
            is_out[item] = False
    return np.flatnonzero(is_out)


def _worth(ruled: RuledProblem) -> Floats:
    """Each item's highest profit."""
    return ruled.items.profits.floats().reshape(ruled.items.item_count, -1).max(axis=1, initial=0)
