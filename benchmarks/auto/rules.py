"""Side rules on uncorrelated 0-1 knapsacks, beside HiGHS on the model with the same rules."""

from collections.abc import Callable
from typing import Any

import numpy as np

import kpmodels
from benchmarks.figures import joined, proof_time
from benchmarks.instances import generated
from benchmarks.suite import Row, Suite

SIZES = (1000, 10_000)
# From the optimum without rules, to the rule.
RULES = {
    "at most a sixth as many items as the plain optimum has": lambda best: {
        "at_most": int(best.x.sum()) // 6
    },
    "exactly two thirds as many": lambda best: {"exactly": 2 * int(best.x.sum()) // 3},
    "n / 10 disjoint conflicts": lambda best: {
        "conflicts": np.random.default_rng(0).permutation(len(best.x))[: len(best.x) // 5].reshape(-1, 2)
    },
    "a target of half the optimum": lambda best: {"target": best.objective // 2},
}


def row(name: str, rule: Callable[[kpmodels.Result], dict[str, Any]]) -> Row:
    def ruled(problem: kpmodels.Knapsack) -> kpmodels.RuledProblem:
        return kpmodels.with_rules(problem, **rule(kpmodels.solve(problem)))

    return Row(name, *(generated("kp", "uncorrelated", n).changed(name, ruled) for n in SIZES))


TIMES = joined("{} ({})", proof_time("auto"), proof_time("highs"))
SUITES = [
    Suite(
        "rules",
        ["rule"],
        [row(name, rule) for name, rule in RULES.items()],
        {f"{n:,} items": TIMES.part(part) for part, n in enumerate(SIZES)},
        time_limit=3,
    )
]
