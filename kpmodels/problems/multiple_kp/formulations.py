"""The multiple knapsack problem as a MIP."""

from collections import Counter
from typing import Any

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.base.numbers import floor_units
from kpmodels.model.builder import ModelBuilder
from kpmodels.model.deadline import require_time
from kpmodels.model.model import Model
from kpmodels.problems.common.blocks import PROFIT, assignment_model, binary_items
from kpmodels.problems.common.transportation import Transportation
from kpmodels.problems.multiple_kp.problem import MultipleKnapsack


def standard(problem: MultipleKnapsack) -> Model:
    """A binary variable for each knapsack and item (Martello and Toth, 6.1)."""
    return assignment_model(problem, "knapsack", "j", every_item=False)


def _in_units(problem: MultipleKnapsack) -> tuple[list[int], list[int]]:
    exact = problem.exact("weights")
    return exact.units.tolist(), [
        floor_units(capacity, exact.scale) for capacity in problem.capacities.tolist()
    ]


def arc_flow(problem: MultipleKnapsack) -> Model:
    """A path for each knapsack, which ends at its capacity (Dell'Amico, Delorme, Iori and Martello 2019).

    Unlike theirs, items of equal weight share their arcs, and `x` tells which of them are packed.
    """
    from kpmodels.problems.common.arc_flow import BALANCE, LoadGraph

    weights, capacities = _in_units(problem)
    network = LoadGraph(Counter(weights), capacities, problem.exact("weights"))
    build = ModelBuilder(
        problem, PROFIT, variables=len(weights) + network.size, nonzeros=len(weights) + 3 * network.size
    )
    x = binary_items(build, problem, problem.profits)
    flow, balance = network.add_arcs(build, len(capacities))
    ending = np.bincount([network.row_of[capacity] for capacity in capacities], minlength=len(network.row_of))
    supply = len(capacities) * (np.arange(len(ending)) == 0) - ending
    build.rows(
        "balance", len(supply), BALANCE + r" = m\,[d = 0] - |\{i : c_i = d\}| \quad \forall d", *balance,
        lower=supply, upper=supply, labels=(network.load_labels,),
    )  # fmt: skip
    place_of = {weight: place for place, weight in enumerate(network.weights)}
    weighing = [item for item, weight in enumerate(weights) if weight]
    build.rows(
        "assignment", len(place_of), r"\sum_{j : w_j = w} x_j \le \sum_{d} \text{flow}_{d,d+w} \quad \forall w",
        ([place_of[weights[item]] for item in weighing], x[weighing], 1), (network.arc_weights, flow, -1),
        upper=0, labels=(network.weight_labels,),
    )  # fmt: skip
    if not capacities:  # not even an item that weighs nothing can be packed
        build.rows("capacity", None, r"\sum_{j} x_j \le 0", (0, x, 1), upper=0)

    def decode(values: dict[str, Ints]) -> Ints:
        values, owners = {name: block.copy() for name, block in values.items()}, np.full(len(weights), -1)
        waiting: dict[int, list[int]] = {}
        for item in np.flatnonzero(values["x"]).tolist():
            waiting.setdefault(weights[item], []).append(item)
        owners[waiting.get(0, [])] = 0
        for knapsack, capacity in enumerate(capacities):
            for _, filling in network.fillings(values, capacity, 1):
                for weight in filling.elements():
                    if waiting.get(weight):
                        owners[waiting[weight].pop()] = knapsack
        return owners

    def encode(owners: Ints) -> dict[str, Any]:
        contents = ([weights[item] for item in np.flatnonzero(owners == at)] for at in range(len(capacities)))
        return {"x": owners >= 0} | network.flows(
            (1, *pair) for pair in zip(contents, capacities, strict=True)
        )

    return build.model(decode, encode, network.graph)


def for_solvers(problem: MultipleKnapsack) -> str:
    """Arc-flow pays with few items for each knapsack, where the standard bound is weak and the graph small."""
    from kpmodels.problems.common.arc_flow import has_few_arcs

    require_time(2 * len(problem.weights))  # for counting equal weights
    weights, capacities = _in_units(problem)
    most = 4000 if len(weights) > 3 * len(capacities) else 60_000
    return (
        "arc-flow"
        if len(capacities) > 4 and has_few_arcs(Counter(weights), max(capacities), most)
        else "standard"
    )


def transportation(problem: MultipleKnapsack) -> Transportation:
    profits, weights = problem.exact("profits").units[:, None], problem.exact("weights").units
    knapsacks = "knapsack", problem.container_names, problem.exact("capacities")
    return Transportation(*knapsacks, profits, weights, lambda shares: shares.T)


FORMULATIONS = {"standard": standard, "arc-flow": arc_flow}
RELAXATIONS = {
    "lagrangian": ["assignment", "capacity"],
    "surrogate": ["capacity"],
    "dantzig-wolfe": ["assignment"],
}
