"""A first solution where too many items are linked for a reduction."""

import numpy as np

from kpmodels.base.arrays import Array, Floats, Ints
from kpmodels.base.errors import InfeasibleSolutionError, NotApplicableError
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.dispatch.rules.forcing import restricted
from kpmodels.rules.items import VariableBounds
from kpmodels.rules.problem import RuledProblem
from kpmodels.rules.propagation import Infeasible, propagate, split_at

_ROUNDS, _SHARE_OF_ROUND = 10, 0.05


def dive(ruled: RuledProblem, limits: VariableBounds, run: Run) -> Ints | None:
    """Solve without the links, rule out items that break them, and solve again. None if that leads nowhere."""
    layout, outcomes = ruled.layout, list[Outcome]()
    if layout.places_all:
        return None
    try:
        for _ in range(_ROUNDS):
            if run.should_stop() or (plain := restricted(layout, limits)) is None:
                return None
            with run.share(_SHARE_OF_ROUND) as turn:  # its bounds do not hold for the whole problem
                plain.solve(turn, outcomes.append)
            turn.close()
            if (x := outcomes.pop().x) is None:
                return None
            if not len(losers := _losers(ruled, layout.taken(x) > 0, layout.item_limits(limits)[0] > 0)):
                ruled.exact_value(x)
                return x
            limits = limits.copy()
            layout.force_out(limits, losers)
            limits = propagate(ruled, limits).limits
    except (Infeasible, InfeasibleSolutionError, NotApplicableError):
        pass
    return None


def _losers(ruled: RuledProblem, is_taken: Array, is_forced: Array) -> Ints:
    """Nothing if the links hold. Else the rivals of the taken items that are kept, and what lacks its need."""
    (members, conflicts), (needing, needed) = ruled.rivals, ruled.needs
    lacking = needing[is_taken[needing] & ~is_taken[needed] & ~is_forced[needing]]
    if np.bincount(conflicts[is_taken[members]]).max(initial=0) <= 1:
        return lacking
    degrees = np.bincount(members, minlength=len(is_taken))
    own = split_at(conflicts[np.argsort(members, kind="stable")], np.append(0, np.cumsum(degrees)))
    is_out = np.zeros(len(is_taken), bool)
    is_out[lacking] = True
    candidates = np.flatnonzero(is_taken & (degrees > 0))
    merits = _worth(ruled)[candidates] / (1 + degrees[candidates])
    for item in candidates[np.argsort(-merits, kind="stable")]:
        if not is_out[item]:
            for conflict in own[item]:
                is_out[list(ruled.conflicts[conflict])] = True
            is_out[item] = False
    return np.flatnonzero(is_out)


def _worth(ruled: RuledProblem) -> Floats:
    """Each item's highest profit; its weight where there are no profits."""
    values = ruled.exact("profits" if hasattr(ruled.base, "profits") else "weights").floats()
    return values.reshape(ruled.layout.item_count, -1).max(axis=1, initial=0)
