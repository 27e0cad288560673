"""The bounded knapsack problem as a MIP."""

from typing import Any

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.model.builder import ModelBuilder
from kpmodels.model.model import Model
from kpmodels.problems.bkp.problem import BoundedKnapsack
from kpmodels.problems.common.blocks import CAPACITY, PROFIT, counted_items
from kpmodels.problems.transformations import binary_pieces, multiples, pieces_total


def standard(problem: BoundedKnapsack) -> Model:
    """A bounded integer for each item (Martello and Toth, 3.1)."""
    n = len(problem.weights)
    build = ModelBuilder(problem, PROFIT, variables=n, nonzeros=n)
    x = counted_items(build, problem, problem.profits, problem.bounds)
    build.rows("capacity", None, CAPACITY, (0, x, problem.weights), upper=problem.capacity)
    return build.model()


def binary(problem: BoundedKnapsack) -> Model:
    """TB01 (Martello and Toth, 3.2): lots of 1, 2, 4, ... copies, each taken whole or not at all."""
    items, places, sizes = binary_pieces(problem.bounds)
    build = ModelBuilder(
        problem, r"\sum_{j} \sum_{h} n_{jh} p_j x_{jh}", variables=len(items), nonzeros=len(items)
    )
    x = build.variables(
        "x", len(items), r"x_{jh} \in \{0, 1\} \quad \forall j, h", "1 if the item's lot h is taken",
        objective=multiples(problem, "profits", items, sizes), subscripts=np.column_stack([items, places]),
        labels=(problem.names,),
    )  # fmt: skip
    weights = multiples(problem, "weights", items, sizes)
    build.rows(
        "capacity",
        None,
        r"\sum_{j} \sum_{h} n_{jh} w_j x_{jh} \le c",
        (0, x, weights),
        upper=problem.capacity,
    )

    def encode(counts: Ints) -> dict[str, Any]:
        # The last lot is taken where the powers of two alone fall short; they make up the rest.
        is_last = np.append(np.diff(items) != 0, True)[: len(items)]
        last_taken = is_last & (counts[items] >= 1 << places)
        rest = counts - pieces_total(items, sizes * last_taken, len(counts))
        return {"x": np.where(is_last, last_taken, rest[items] >> places & 1)}

    return build.model(lambda values: pieces_total(items, values["x"] * sizes, len(problem.bounds)), encode)


FORMULATIONS = {"standard": standard, "binary": binary}
RELAXATIONS = {"lagrangian": ["capacity"]}
