"""Pieces that several formulations share."""

from typing import Any

import numpy as np

from kpmodels.base.arrays import Array, Ints
from kpmodels.base.errors import InfeasibleSolutionError
from kpmodels.model.block import ByMember
from kpmodels.model.builder import ModelBuilder
from kpmodels.model.model import Model
from kpmodels.problems.common.grouped import ChoiceProblem, GroupedProblem
from kpmodels.problems.common.single import SingleKnapsack

PROFIT = r"\sum_{j} p_j x_j"
CAPACITY = r"\sum_{j} w_j x_j \le c"


def binary_items(build: ModelBuilder, problem: Any, objective: Any) -> Ints:
    return build.variables(
        "x", len(objective), r"x_j \in \{0, 1\} \quad \forall j", "1 if the item is taken",
        objective=objective, labels=(problem.names,),
    )  # fmt: skip


def counted_items(build: ModelBuilder, problem: SingleKnapsack, objective: Any, bounds: Any) -> Ints:
    domain = r"x_j \ge 0" if bounds is None else r"0 \le x_j \le b_j"
    return build.variables(
        "x", len(problem.weights), domain + r" \text{ integer} \quad \forall j", "the copies taken",
        objective=objective, upper=np.inf if bounds is None else bounds, labels=(problem.names,),
    )  # fmt: skip


def item_subscripts(problem: GroupedProblem) -> dict[str, Any]:
    """The group and place of each item, with their labels, as a block's arguments."""
    groups, names = problem.item_groups, problem.flat_names
    subscripts = np.column_stack([groups, np.arange(problem.item_count) - problem.starts[groups]])
    return {
        "subscripts": subscripts,
        "labels": (problem.group_names, None if names is None else ByMember(names)),
    }


def grouped_items(build: ModelBuilder, problem: GroupedProblem) -> Ints:
    return build.variables(
        "x", problem.item_count, r"x_{ij} \in \{0, 1\} \quad \forall i,\ j \in N_i", "1 if the item is taken",
        objective=problem.exact("profits").shown, **item_subscripts(problem),
    )  # fmt: skip


def with_choice_rows(build: ModelBuilder, problem: ChoiceProblem, x: Ints) -> Model:
    """Finish a model whose groups each give one item, or at most one."""
    groups = problem.item_groups
    relation = "=" if problem.exactly_one else r"\le"
    build.rows(
        "choice", problem.group_count, rf"\sum_{{j \in N_i}} x_{{ij}} {relation} 1 \quad \forall i", (groups, x, 1),
        lower=1 if problem.exactly_one else -np.inf, upper=1, labels=(problem.group_names,),
    )  # fmt: skip

    def decode(values: dict[str, Ints]) -> Ints:
        items, choices = np.flatnonzero(values["x"]), np.full(problem.group_count, -1)
        require_single(np.bincount(groups[items]), "group", "item")
        choices[groups[items]] = items - problem.starts[groups[items]]
        return choices

    return build.model(
        decode, lambda choices: {"x": np.arange(len(x)) - problem.starts[groups] == choices[groups]}
    )


def require_single(counts: Ints, noun: str, other: str) -> None:
    """Once rows are dropped, a model can have solutions that the problem's `x` cannot express."""
    for at in np.flatnonzero(counts > 1)[:1]:
        raise InfeasibleSolutionError(
            f"{noun} {at} has more than one {other}, which the problem's x cannot express"
        )


def owners_of(chosen: Ints, noun: str) -> Ints:
    """From 0/1 by item and owner to the owner of each item, or -1."""
    require_single(chosen.sum(axis=1), "item", noun)
    return chosen @ np.arange(1, chosen.shape[1] + 1) - 1


def one_hot(owners: Ints, count: int) -> Array:
    """The reverse of `owners_of`."""
    return owners[:, None] == np.arange(count)


def assignment_model(problem: Any, noun: str, index: str, every_item: bool) -> Model:
    """Items into containers. `index` is the subscript that profits and weights have."""
    m, n = len(problem.capacities), problem.weights.shape[-1]
    build = ModelBuilder(
        problem, rf"\sum_{{i}} \sum_{{j}} p_{{{index}}} x_{{ij}}", variables=m * n, nonzeros=2 * m * n
    )
    x = build.variables(
        "x", (m, n), r"x_{ij} \in \{0, 1\} \quad \forall i, j", f"1 if {noun} i gets item j",
        objective=problem.profits, labels=(problem.container_names, problem.names),
    )  # fmt: skip
    build.rows(
        "capacity", m, rf"\sum_{{j}} w_{{{index}}} x_{{ij}} \le c_i \quad \forall i",
        (np.arange(m)[:, None], x, problem.weights), upper=problem.capacities, labels=(problem.container_names,),
    )  # fmt: skip
    build.rows(
        "assignment", n, r"\sum_{i} x_{ij} " + ("=" if every_item else r"\le") + r" 1 \quad \forall j",
        (np.arange(n), x, 1), lower=1 if every_item else -np.inf, upper=1, labels=(problem.names,),
    )  # fmt: skip
    return build.model(
        lambda values: owners_of(values["x"].T, noun), lambda owners: {"x": one_hot(owners, m).T}
    )
