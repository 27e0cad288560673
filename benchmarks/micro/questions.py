"""The time of each question, on uncorrelated 0-1 knapsacks."""

from collections.abc import Callable
from typing import Any

import kpmodels
from benchmarks.figures import duration
from benchmarks.suite import Measurement, Micro

SIZES, LIMIT = (1000, 10_000), {"time_limit": 3}
QUESTIONS = {
    "the 100 best solutions": lambda problem: kpmodels.questions.best_solutions(problem, 100, **LIMIT),
    "every item's sensitivity": lambda problem: kpmodels.questions.sensitivity(problem, **LIMIT),
    "the step function up to its capacity": lambda problem: kpmodels.questions.capacity_curve(
        problem, up_to=problem.capacity, **LIMIT
    ),
}


def measure(ask: Callable[[kpmodels.Knapsack], Any], tiny: bool) -> list[str]:
    _, *answers = (ask(kpmodels.generate("kp", "uncorrelated", 20 if tiny else n)) for n in (100, *SIZES))
    return [duration(answer.seconds) if answer.stop_reason == "finished" else "-" for answer in answers]


ROWS = [Measurement(name, measure, ask) for name, ask in QUESTIONS.items()]
SUITES = [Micro("questions", ["question", *(f"{n:,} items" for n in SIZES)], ROWS)]
