"""The Lagrangian, Dantzig-Wolfe and flow bounds.

python benchmarks/relaxations.py --instances DIR
"""

from unittest import mock

import numpy as np
from common import argument_parser, timed

import kpmodels
from kpmodels import relaxations
from kpmodels.base.text import percent, seconds_text, table
from kpmodels.decomposition.dual import Dual

SAMPLED_ITERATIONS = 10


def multipliers_of(model):
    """Those that the default Lagrangian method goes through."""
    with mock.patch.object(Dual, "evaluate", autospec=True, side_effect=Dual.evaluate) as evaluate:
        relaxations.lagrangian(model, "assignment")
    return [call.args[1] for call in evaluate.call_args_list]


def seconds_with_cbc(problem, prices):
    """One iteration, with each agent's knapsack solved by CBC."""
    agents = zip(-problem.profits - prices, problem.weights, problem.capacities, strict=True)
    return sum(kpmodels.solve(kpmodels.Knapsack(*agent), "cbc").seconds for agent in agents)


def assignment_row(path):
    problem = kpmodels.read(path)
    model = kpmodels.formulate(problem)
    best = relaxations.dantzig_wolfe(model, "assignment")
    seconds, bound = timed(lambda: relaxations.lagrangian(model, "assignment", time_limit=2))
    prices = multipliers_of(model)
    sample = np.linspace(0, len(prices) - 1, SAMPLED_ITERATIONS).astype(int)
    with_cbc = np.mean([seconds_with_cbc(problem, prices[place]) for place in sample]) * len(bound.history)
    behind = percent(round((best.value - bound.value) / best.value, 9))
    cells = f"{best.value:.3f}", behind, str(len(bound.history)), seconds_text(seconds), f"{with_cbc:.0f} s"
    return [path.name, *cells, f"{with_cbc / seconds:.0f}"]


def main():
    folder = argument_parser(__doc__).parse_args().instances
    relaxations.lagrangian(kpmodels.generate("gap", "c", n=10))  # compiles
    header = [
        "gap",
        "Dantzig-Wolfe",
        "Lagrangian behind",
        "iterations",
        "time",
        "with CBC (estimated)",
        "ratio",
    ]
    rows = [assignment_row(folder / "gap" / "yagiura" / name) for name in ("d10100", "d20200", "e10400")]
    print(table(header, rows, "<>>>>>>"))

    packings = kpmodels.read_all(folder / "bpp" / "orlib" / "binpack4.txt")
    runs = [
        timed(lambda problem=problem: relaxations.dantzig_wolfe(problem, "assignment"))
        for problem in packings
    ]
    print(
        f"\nDantzig-Wolfe on {len(runs)} Falkenauer instances of 1,000 items, with building the model: "
        f"{sum(bound.status == 'optimal' for _, bound in runs)} solved, "
        f"median {seconds_text(np.median([seconds for seconds, _ in runs]))}, "
        f"slowest {seconds_text(max(seconds for seconds, _ in runs))}\n"
    )

    rows = []
    for name in kpmodels.generator_names("mpr"):
        problem = kpmodels.generate("mpr", name, n=1000, periods=30)
        (seconds, flow), lp = (
            timed(lambda problem=problem: relaxations.min_cost_flow(problem)),
            relaxations.linear(problem),
        )
        rows.append(
            [name, seconds_text(seconds), seconds_text(lp.seconds), f"{abs(flow.value / lp.value - 1):.0e}"]
        )
    print(table(["mpr, 1,000 x 30", "flow", "HiGHS's LP", "relative difference"], rows, "<>>>"))


if __name__ == "__main__":
    main()
