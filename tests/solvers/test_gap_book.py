"""Martello and Toth's chapter 7: printed values, the print's faults, and every option against other solvers."""

import itertools
import math

import numpy as np
import pytest

import kpmodels
from kpmodels import GeneralizedAssignment, solve
from kpmodels.solvers.gap import mtrg1, mtrg2, u0, u0_bar, u1, u2, u3, u4
from tests.battery.claims import assert_no_false_claim
from tests.cases import WORKED

EXAMPLES = {case["id"]: (kpmodels.from_dict(case["instance"]), case["printed"]) for case in WORKED}
BOUNDS = {"U0": u0, "U1": u1, "U0_bar": u0_bar, "U2": u2, "U3": u3}
EXACT = [
    ("ross-soland", {}),
    ("fjv", {}),
    *(("mtg", {"variant": name}) for name in ("standard", "fjv", "jn")),
]


def small_problems(count, items=5):
    """Small numbers, for ties, zero weights and losses."""
    random = np.random.default_rng(0)
    for number in range(count):
        agents = random.integers(2, 4)
        yield GeneralizedAssignment(
            random.integers(-2, 9, (agents, items)),
            random.integers(0, 7, (agents, items)),
            random.integers(2, 3 * items, agents),
            sense=("max", "min")[number % 2],
        )


@pytest.mark.parametrize("name", ["example-7.1", "example-7.2"])
def test_printed_bounds(name):
    problem, printed = EXAMPLES[name]
    assert {key: bound(problem).value for key, bound in BOUNDS.items()} == {
        key: printed[key] for key in BOUNDS
    }


def test_printed_variable_splitting():
    problem, printed = EXAMPLES["example-7.2"]
    assert u4(problem, steps=0, start=0).value == printed["U4_initial"]
    assert u4(problem, steps=1, start=0, step_size=1).value == printed["U4_after_one_step"]


def test_printed_heuristic_and_reductions():
    problem, printed = EXAMPLES["example-7.3"]
    first = solve(problem, "mthg", desirability="weight", shifts=False)
    assert (first.objective, first.x.tolist()) == (printed["MTHG_minus_w_phase1"], [2, 1, 0, 0, 0, 1, 0, 1])
    result = solve(problem, "mthg", desirability="weight")
    assert (result.objective, result.bound) == (printed["MTHG_minus_w"], printed["U0"])

    once, twice = mtrg1(problem, result.x), mtrg2(problem, result.x)
    assert np.argwhere(~once).tolist() == [[0, 7], [1, 6], [2, 6]]
    assert np.argwhere(once & ~twice).tolist() == [[0, 0], [1, 0], [1, 3], [2, 3]]
    assert u0_bar(problem, allowed=once).value == printed["U0_bar_after_MTRG1"]
    assert u2(problem, allowed=twice).value == printed["U2_after_MTRG2"]
    assert (u3(problem, allowed=twice).value, u3(problem).value) == (printed["U3_after_MTRG2"], 243)


def test_costs_are_taken_from_the_largest_plus_one():
    problem = kpmodels.generate("gap", "book-c", n=12, agents=3, seed=0)
    top = int(problem.profits.max()) + 1
    turned = GeneralizedAssignment(top - problem.profits, problem.weights, problem.capacities)
    for bound in (*BOUNDS.values(), u4):
        assert bound(problem).value == 12 * top - bound(turned).value
    raised = GeneralizedAssignment(turned.profits + 100, problem.weights, problem.capacities)
    assert u0_bar(raised).value != u0_bar(turned).value + 1200


def test_repeated_mtrg1_charges_a_fixed_item_once():
    problem = GeneralizedAssignment([[1, 1], [5, 2]], [[1, 4], [5, 2]], [5, 5])
    assert mtrg1(problem, [0, 1])[[1, 0], [0, 1]].all()
    assert solve(problem, "mtg").objective == 6


def test_adjust_ends_on_an_infeasible_problem():
    problem = GeneralizedAssignment([[5, 1, 4], [2, 6, 3]], [[4, 3, 5], [4, 5, 3]], [5, 6])
    assert (u3(problem).status, u3(problem).value) == ("infeasible", -math.inf)


def test_an_item_with_one_agent_is_fixed_first():
    problem = GeneralizedAssignment([[5, 9, 4], [7, 2, 3]], [[3, 3, 1], [9, 3, 1]], [4, 4])
    assert [bound(problem).value for bound in (u0, u1, u3)] == [11, 11, 11]


def test_reductions_keep_every_better_solution():
    barred = [0, 0]
    for problem in small_problems(40):
        agents, items = problem.weights.shape
        every = np.array(list(itertools.product(range(agents), repeat=items)))
        loads = np.array([(every == agent) @ problem.weights[agent] for agent in range(agents)])
        every = every[(problem.capacities >= loads.T).all(axis=1)]
        values = problem.profits[every, np.arange(items)].sum(axis=1) * (1 if problem.sense == "max" else -1)
        for known in np.argsort(-values)[:6]:
            for place, reduction in enumerate((mtrg1, mtrg2)):
                allowed = reduction(problem, every[known])
                assert allowed[every[values > values[known]], np.arange(items)].all()
                barred[place] += (~allowed).sum()
    assert 0 < barred[0] < barred[1]


def test_every_scheme_on_odd_problems():
    for problem in small_problems(100, items=9):
        expected = solve(problem)
        for method, options in EXACT:
            result = solve(problem, method, **options)
            assert (result.status, result.objective) == (expected.status, expected.objective)


@pytest.mark.parametrize("kind", "abcd")
@pytest.mark.parametrize(("agents", "items"), [(2, 16), (3, 14), (5, 11)])
def test_the_books_classes(kind, agents, items):
    problem = kpmodels.generate("gap", f"book-{kind}", n=items, agents=agents, seed=items)
    expected, sign = solve(problem, "highs"), 1 if problem.sense == "max" else -1
    for method, options in EXACT:
        result = solve(problem, method, **options)
        assert (result.status, result.objective) == (expected.status, expected.objective)
    if expected.objective is not None:
        first, second, bar, third, fourth = (sign * bound(problem).value for bound in BOUNDS.values())
        assert sign * expected.objective <= fourth <= second <= first
        assert sign * expected.objective <= min(third, sign * u4(problem).value) <= bar


def test_stops_leave_valid_claims():
    problem = kpmodels.generate("gap", "book-c", n=60, agents=5, seed=0)
    optimum = solve(problem).objective
    for method, options in EXACT:
        for limit in (0, 0.02):
            assert_no_false_claim(problem, solve(problem, method, time_limit=limit, **options), optimum)
        assert solve(problem, method, memory_limit=1000, **options).stop_reason == "memory"
    assert solve(problem, "mtg", gap=0.9).stop_reason == "gap"
    for bound in (u1, u0_bar, u2, u3, u4):
        assert bound(problem, 0).status == "stopped"
        assert bound(problem, 0).value <= optimum

    few, many = (solve(problem, "mtg", backtracks=count) for count in (0, 2000))
    assert few.bound <= optimum <= many.objective <= few.objective
    assert few.statistics["nodes"] <= 61 < many.statistics["nodes"]
    assert (many.status, many.message) == ("feasible", "stopped at the limit of 2,000 backtracks")


def test_huge_numbers():
    small = kpmodels.generate("gap", "book-c", n=12, agents=3, seed=0)
    large = GeneralizedAssignment(
        small.profits * 10**15 + 1, small.weights * 10**15, small.capacities * 10**15, sense="min"
    )
    optimum = solve(small).objective * 10**15 + 12
    assert [solve(large, method, **options).objective for method, options in EXACT] == [optimum] * 5
    assert all(bound(large).value <= optimum for bound in (*BOUNDS.values(), u4))
    with pytest.raises(kpmodels.NotApplicableError, match="61 bits"):
        solve(GeneralizedAssignment([[2**62, 1], [1, 2]], [[1, 1], [1, 1]], [1, 1]), "mtg")


@pytest.mark.parametrize(
    "call",
    [
        lambda problem: solve(problem, "mtg", variant="other"),
        lambda problem: solve(problem, "mtg", backtracks=-1),
        lambda problem: solve(problem, "mthg", desirability="other"),
        lambda problem: u1(problem, allowed=[[True]]),
        lambda problem: u4(problem, steps=-1),
        lambda problem: u0(kpmodels.Knapsack([1], [1], 1)),
    ],
)
def test_bad_arguments(call):
    with pytest.raises(kpmodels.UsageError):
        call(EXAMPLES["example-7.1"][0])
