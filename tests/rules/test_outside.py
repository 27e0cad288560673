"""Rules and questions on problems from outside the package."""

import itertools
from dataclasses import dataclass

import pytest

import kpmodels
from kpmodels import questions
from kpmodels.problems.catalogue import PROBLEMS
from kpmodels.problems.registering import register_problem
from tests.test_outside import COVER, LIMITED, registered  # noqa: F401


def values_of(problem, count, keeps):
    values = []
    for x in filter(keeps, itertools.product((0, 1), repeat=count)):
        try:
            values.append(problem.evaluate(x))
        except kpmodels.InfeasibleSolutionError:
            continue
    return sorted(values, reverse=problem.sense == "max")


@pytest.mark.parametrize(("base", "count"), [(LIMITED, 4), (COVER, 11)], ids=["limited", "cover"])
@pytest.mark.parametrize(
    ("rules", "keeps"),
    [
        ({}, lambda x: True),
        ({"include": [3]}, lambda x: x[3]),
        ({"conflicts": [(0, 2)], "requires": [(1, 3)]}, lambda x: x[0] + x[2] <= 1 and x[1] <= x[3]),
    ],
)
def test_a_choice_of_items_needs_only_its_model(base, count, rules, keeps):
    problem, values = kpmodels.with_rules(base, **rules), values_of(base, count, keeps)
    result = kpmodels.solve(problem)
    assert (result.status, result.objective) == ("optimal", values[0])
    assert str(result)
    ranking = questions.best_solutions(problem, 4)
    assert (list(ranking.objectives), ranking.proved) == (values[:4], 4)
    report = questions.sensitivity(problem, [1])
    assert report.rows[0]["cost_in"] == abs(
        values[0] - values_of(base, count, lambda x: keeps(x) and x[1])[0]
    )
    assert str(report) and str(ranking)


def test_a_capacity_is_varied_where_there_is_one():
    assert questions.capacity_curve(LIMITED, [15, 100]).objectives == (110, 220)
    assert questions.capacity_curve(LIMITED, scales=[0.25]).objectives == (60,)
    with pytest.raises(kpmodels.NotApplicableError, match="no capacity"):
        questions.capacity_curve(COVER)


def test_no_reason_is_borrowed_from_the_knapsack():
    assert kpmodels.solve(kpmodels.with_rules(COVER, at_most=5)).message.startswith("no solution keeps")


@dataclass(frozen=True, eq=False, repr=False)
class Counted(kpmodels.BoundedKnapsack):
    key = "counted"


@dataclass(frozen=True, eq=False, repr=False)
class Chosen(kpmodels.MultipleChoiceKnapsack):
    key = "chosen"


@pytest.mark.parametrize(
    ("kind", "fields"), [(Counted, ([1, 2], [1, 1], [2, 2], 3)), (Chosen, ([[1], [2]], [[1], [1]], 3))]
)
def test_any_other_gets_one_clear_error(kind, fields):
    register_problem(kind, formulations={"standard": lambda _: kpmodels.formulate(kind.__base__(*fields))})
    try:
        for ask in (kpmodels.with_rules, questions.best_solutions, questions.capacity_curve):
            with pytest.raises(kpmodels.NotApplicableError, match="takes no side rules or questions"):
                ask(kind(*fields))
    finally:
        del PROBLEMS[kind.key]
