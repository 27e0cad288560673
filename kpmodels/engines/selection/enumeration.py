"""Complete enumeration, for tiny problems. Time and memory are the combinations times the rows."""

import numpy as np

from kpmodels.base.outcome import Outcome
from kpmodels.problems.presolve.options import ReducedOptions


def by_enumeration(problem: ReducedOptions) -> Outcome:
    table, sizes = np.vstack([problem.profits, problem.weights.T]), np.diff(problem.starts).tolist()
    totals = np.zeros((len(table), 1), np.int64)
    for start, size in zip(problem.starts.tolist(), sizes, strict=False):
        totals = (table[:, start : start + size, None] + totals[:, None, :]).reshape(len(table), -1)
    fitting = np.flatnonzero((totals[1:] <= problem.capacities[:, None]).all(axis=0))
    if not len(fitting):
        return Outcome(proved="infeasible")
    best = fitting[totals[0, fitting].argmax()]
    places = np.array(np.unravel_index(best, sizes, order="F"), np.int64)
    return Outcome(problem.starts[:-1] + places, int(totals[0, best]))
