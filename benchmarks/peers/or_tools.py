"""OR-Tools' knapsack solvers. They get an interpreter of their own, as their HiGHS clashes with ours."""

import os
from functools import partial
from typing import Any

import numpy as np

import kpmodels
from benchmarks.peers import Answer
from benchmarks.peers.interpreter import ask

OR_TOOLS = (f"{__name__}:branch_and_bound", f"{__name__}:cp_sat")
_TAKEN = (kpmodels.Knapsack, kpmodels.SubsetSum, kpmodels.MultidimensionalKnapsack)


def _solve(solver: str, problem: Any, time_limit: float) -> Answer:
    if not isinstance(problem, _TAKEN):
        raise kpmodels.NotApplicableError("OR-Tools has no knapsack solver for this problem")
    fields = problem.to_dict()
    profits, capacities = (
        fields.get("profits", fields["weights"]),
        fields.get("capacities", fields.get("capacity")),
    )
    data = [np.array(profits), np.atleast_2d(fields["weights"]), np.atleast_1d(capacities)]
    if any(part.dtype.kind != "i" for part in data):
        raise kpmodels.NotApplicableError("OR-Tools needs integers")
    request = ["ortools.algorithms.python.knapsack_solver", "or_tools", solver, data, time_limit]
    return ask(os.environ["KPMODELS_OR_TOOLS"], request, time_limit + 5)


branch_and_bound = partial(_solve, "KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER")
cp_sat = partial(_solve, "KNAPSACK_MULTIDIMENSION_CP_SAT_SOLVER")
