"""Building the renewal model with 10,000 items and 25 periods, beside the same model in plain PuLP."""

import itertools
from typing import Any

import kpmodels
from benchmarks.figures import duration
from benchmarks.micro.memory import apart
from benchmarks.suite import BenchmarkError, Measurement, Micro
from benchmarks.timing import timed


def in_plain_pulp(problem: kpmodels.MultiPeriodRenewal) -> Any:
    import pulp

    profits, weights, budgets = problem.profits.tolist(), problem.weights.tolist(), problem.budgets.tolist()
    items, periods = range(len(weights)), range(len(budgets))
    lp = pulp.LpProblem("renewal", pulp.LpMaximize)
    x = [[lp.add_variable(f"x_{j}_{t}", cat=pulp.LpBinary) for t in periods] for j in items]
    lp += pulp.lpSum(profits[j][t] * x[j][t] for j in items for t in periods)
    for t, budget in enumerate(itertools.accumulate(budgets)):
        lp += pulp.lpSum(weights[j] * x[j][s] for j in items for s in range(t + 1)) <= budget, f"capacity_{t}"
    for j in items:
        lp += pulp.lpSum(x[j]) <= 1, f"assignment_{j}"
    return lp


def measure(tiny: bool) -> list[str]:
    problem = kpmodels.generate("mpr", "type-2", 10 if tiny else 10_000, periods=25)
    first, _ = timed(lambda: kpmodels.formulate(problem))
    ours, model = timed(lambda: kpmodels.formulate(problem), 5)
    theirs, lp = timed(lambda: in_plain_pulp(problem))
    if (lp.numVariables(), lp.numConstraints()) != (model.variable_count, model.row_count):
        raise BenchmarkError("the two models differ")
    return [duration(seconds) for seconds in (ours, first, theirs)]


ROWS = [Measurement("renewal, 10,000 items and 25 periods", apart, "spawn", measure)]
SUITES = [Micro("building", ["model", "`formulate`", "the first time, with imports", "plain PuLP"], ROWS)]
