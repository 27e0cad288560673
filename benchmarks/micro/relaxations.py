"""The Lagrangian, Dantzig-Wolfe and flow bounds."""

from statistics import fmean, median
from unittest import mock

import numpy as np

import kpmodels
from benchmarks.figures import duration, number, span
from benchmarks.instances import FOLDER_VARIABLE, folder
from benchmarks.suite import Measurement, Micro
from benchmarks.timing import timed


def multipliers_of(model: "kpmodels.Model") -> list[np.ndarray]:
    """Those that the default Lagrangian method goes through."""
    from kpmodels.decomposition.dual import Dual

    with mock.patch.object(Dual, "evaluate", autospec=True, side_effect=Dual.evaluate) as evaluate:
        kpmodels.relaxations.lagrangian(model, "assignment")
    return [call.args[1] for call in evaluate.call_args_list]


def seconds_with_cbc(problem: kpmodels.GeneralizedAssignment, multipliers: np.ndarray) -> float:
    """One iteration, with each agent's knapsack solved by CBC."""
    agents = zip(-problem.profits - multipliers, problem.weights, problem.capacities, strict=True)
    return sum(kpmodels.solve(kpmodels.Knapsack(*agent), "cbc").seconds for agent in agents)


def lagrangian(file: str, tiny: bool) -> list[str]:
    problem = (
        kpmodels.generate("gap", "d", 10, agents=2)
        if tiny
        else kpmodels.read(folder() / "gap/yagiura" / file)
    )
    model = kpmodels.formulate(problem)
    best, multipliers = kpmodels.relaxations.dantzig_wolfe(model, "assignment").value, multipliers_of(model)
    seconds, bound = timed(lambda: kpmodels.relaxations.lagrangian(model, "assignment", time_limit=2))
    sample = np.linspace(0, len(multipliers) - 1, 1 if tiny else 10).astype(int)
    with_cbc = fmean(seconds_with_cbc(problem, multipliers[place]) for place in sample) * len(bound.history)
    behind = f"{number(round(100 * (1 - bound.value / best), 7) + 0.0)}%"
    return [
        f"{best:.3f}",
        behind,
        str(len(bound.history)),
        duration(seconds),
        f"{number(with_cbc / seconds, 2)} times",
    ]


def dantzig_wolfe(tiny: bool) -> list[str]:
    problems = kpmodels.read_all(folder() / "bpp/orlib/binpack4.txt")[: 1 if tiny else None]
    seconds = [
        timed(lambda p=problem: kpmodels.relaxations.dantzig_wolfe(p, "assignment"))[0]
        for problem in problems
    ]
    return [f"{duration(median(seconds))} in the median, {duration(max(seconds))} at most"]


def flow(tiny: bool) -> list[str]:
    problems = [
        kpmodels.generate("mpr", kind, 10 if tiny else 1000, periods=30)
        for kind in kpmodels.generator_names("mpr")
    ]
    return [
        span(
            [timed(lambda p=problem: kpmodels.relaxations.min_cost_flow(p))[0] for problem in problems],
            duration,
        )
    ]


SUITES = [
    Micro(
        "lagrangian",
        ["`gap` file", "bound", "behind Dantzig-Wolfe", "iterations", "time", "with CBC on the subproblems"],
        [Measurement(file, lagrangian, file) for file in ("d10100", "d20200", "e10400")],
        variables=[FOLDER_VARIABLE],
    ),
    Micro(
        "relaxations",
        ["bound", "time"],
        [
            Measurement(
                "Dantzig-Wolfe on Falkenauer's twenty of 1,000 items, with building the model", dantzig_wolfe
            ),
            Measurement("flow, on the four types of `mpr` with 1,000 items and 30 periods", flow),
        ],
        variables=[FOLDER_VARIABLE],
    ),
]
