"""Martello and Toth's chapter 6: printed values, the print's faults, and every option against other solvers."""

import itertools

import numpy as np
import pytest

import kpmodels
from kpmodels import MultipleKnapsack, solve
from kpmodels.solvers.multiple_kp import (
    continuous,
    ikrm,
    lagrangian_assignment,
    lagrangian_capacity,
    surrogate,
    u1,
)
from tests.battery.claims import assert_no_false_claim
from tests.cases import WORKED

EXAMPLES = {case["id"]: (kpmodels.from_dict(case["instance"]), case["printed"]) for case in WORKED}
EXACT = [
    *(("hung-fisk", {"relaxation": name}) for name in ("surrogate", "lagrangian", "both")),
    *(("martello-toth-1980", {"relaxation": name}) for name in ("lagrangian", "both")),
    ("mtm", {}),
]


def small_problems(count, items):
    """Small numbers, for ties and equal items."""
    random = np.random.default_rng(0)
    for _ in range(count):
        profits, weights = random.integers(1, 7, (2, items))
        yield MultipleKnapsack(profits, weights, random.integers(1, 2 * items, random.integers(1, 4)))


def test_printed_bounds():
    problem, printed = EXAMPLES["example-6.1"]
    assert printed == {
        "surrogate": surrogate(problem).value,
        "U1": u1(problem).value,
        "surrogate_U2": surrogate(problem, inner="u2").value,
        "lagrangian_dual_multipliers": lagrangian_assignment(problem).value,
        "lagrangian_dual_multipliers_U1": lagrangian_assignment(problem, inner="u1").value,
        "lagrangian_dual_multipliers_U2": lagrangian_assignment(problem, inner="u2").value,
        "lagrangian_zero": lagrangian_assignment(problem, multipliers="zero").value,
    }
    problem, printed = EXAMPLES["family-6.2.3-U1-m3-k9"]
    assert (continuous(problem).value, u1(problem).value) == (printed["continuous"], printed["U1"])


@pytest.mark.parametrize(
    ("name", "key", "method", "options"),
    [
        ("family-6.3-zprime-m3-k10", "z_prime", "greedy", {"single": "none"}),
        ("family-6.3-zh-m3-k10", "z_h", "greedy", {"single": "critical"}),
        ("family-6.3-zh-m3-k10", "z_g", "greedy", {}),
        ("family-6.3-zh-m3-k10", "z_g", "greedy", {"rule": "no-waste"}),
        ("family-6.3-zh-m3-k10", "z_g", "greedy", {"rule": "next-item"}),
        ("family-6.3-forward-m3-k10", "z_g_advance_knapsack_only", "greedy", {"rule": "next-knapsack"}),
        ("example-6.2", "MTM", "mtm", {}),
        ("example-6.3", "MTHM_step1", "mthm", {"steps": 1}),
        ("example-6.3", "MTHM_step3", "mthm", {"steps": 3}),
        ("example-6.3", "MTHM", "mthm", {}),
    ],
)
def test_printed_solutions(name, key, method, options):
    problem, printed = EXAMPLES[name]
    assert solve(problem, method, **options).objective == printed[key]


def test_mthm_follows_the_printed_trace():
    problem, _ = EXAMPLES["example-6.3"]
    assert [(solve(problem, "mthm", steps=steps).x + 1).tolist() for steps in (1, 2, 3, 4)] == [
        [1, 1, 1, 2, 2, 2, 0, 0, 0],
        [2, 1, 2, 1, 2, 1, 0, 0, 0],
        [1, 1, 2, 2, 2, 1, 0, 2, 0],
        [1, 1, 2, 2, 0, 1, 2, 2, 0],
    ]


def test_mthm_keeps_its_first_solution_where_that_is_better():
    assert solve(MultipleKnapsack([6, 1, 1], [4, 2, 3], [4, 5]), "mthm").objective == 8


def test_fisk_hung_gathers_room_by_exchanges():
    problem = MultipleKnapsack([5, 4, 3, 2, 2], [5, 4, 3, 2, 2], [8, 8])  # 5 + 2 and 4 + 3 leave 1 in each
    assert {solve(problem, "fisk-hung", seed=seed).objective for seed in range(20)} == {16}


def test_ikrm_does_not_count_a_needed_item_twice():
    packed, left_out = ikrm(MultipleKnapsack([3, 2], [1, 3], [2, 3]), [0, -1])
    assert (packed.tolist(), left_out.tolist()) == ([0, 1], [])


def test_ikrm_keeps_one_of_two_equal_items():
    assert ikrm(MultipleKnapsack([4, 1, 1], [2, 3, 3], [2, 4]), [-1, -1, -1])[1].tolist() == [2]


def test_ikrm_keeps_an_optimal_solution():
    fixed = 0
    for problem in small_problems(100, 6):
        knapsacks = len(problem.capacities)
        every = np.array(list(itertools.product(range(-1, knapsacks), repeat=6)))
        loads = np.array([(every == knapsack) @ problem.weights for knapsack in range(knapsacks)])
        every = every[(problem.capacities >= loads.T).all(axis=1)]
        values = (every >= 0) @ problem.profits
        if values.max():
            packed, left_out = ikrm(problem, every[np.where(values < values.max(), values, -1).argmax()])
            agrees = (every[:, packed] >= 0).all(axis=1) & (every[:, left_out] < 0).all(axis=1)
            assert values[agrees].max() == values.max()
            fixed += len(packed) + len(left_out)
    assert fixed > 200


def test_bounds_without_a_critical_item():
    problem = MultipleKnapsack([5, 4, 3], [4, 4, 4], [6, 7])
    for bound in (continuous, u1, surrogate, lagrangian_assignment, lagrangian_capacity):
        assert bound(problem).value == 12
    assert lagrangian_assignment(problem, multipliers="zero").value == 10


def test_ratios_and_dominance_among_bounds():
    for problem in small_problems(25, 9):
        optimum, top, factor = solve(problem, "mtm").objective, u1(problem).value, len(problem.capacities) + 1
        assert top == int(continuous(problem).value) == lagrangian_capacity(problem).value <= factor * optimum
        assert optimum <= surrogate(problem).value <= surrogate(problem, inner="u2").value <= top
        assert (
            optimum
            <= lagrangian_assignment(problem).value
            <= lagrangian_assignment(problem, inner="u2").value
        )
        assert factor * solve(problem, "greedy", single="critical").objective >= optimum


def test_every_option_on_odd_problems():
    for problem in small_problems(80, 9):
        optimum = solve(problem).objective
        for (method, options), reduce in itertools.product(EXACT, (False, True)):
            result = solve(problem, method, reduce=reduce, **options)
            assert (result.status, result.objective) == ("optimal", optimum)
        for rule in ("no-waste", "next-item", "next-knapsack"):
            assert_no_false_claim(problem, solve(problem, "greedy", rule=rule), optimum)
        assert solve(problem, "mthm").objective <= solve(problem, "mthm", repeat=True).objective <= optimum


@pytest.mark.parametrize("capacities", ["similar", "dissimilar"])
@pytest.mark.parametrize(("knapsacks", "items"), [(2, 25), (2, 60), (3, 20), (4, 14)])
def test_the_books_classes(capacities, knapsacks, items):
    problem = kpmodels.generate(
        "multiple-kp", "small-numbers", n=items, knapsacks=knapsacks, capacities=capacities
    )
    optimum = solve(problem).objective
    for method, options in EXACT:
        if items < 60 or options.get("relaxation", "both") == "both":
            result = solve(problem, method, **options)
            assert (result.status, result.objective) == ("optimal", optimum)
    assert_no_false_claim(problem, solve(problem, "fisk-hung"), optimum)


def test_mtm_agrees_with_auto_where_it_backtracks():
    nodes = 0
    for name, seed in itertools.product(("small-numbers", "weak"), range(15)):
        problem = kpmodels.generate("multiple-kp", name, n=16, knapsacks=2 + seed % 3, seed=seed)
        result = solve(problem, "mtm")
        assert (result.status, result.objective) == ("optimal", solve(problem).objective)
        nodes += result.statistics["nodes"]
    assert nodes > 1000


def test_stops_leave_valid_claims():
    problem = kpmodels.generate("multiple-kp", "uncorrelated", n=30, knapsacks=10, seed=0)
    optimum = solve(problem).objective
    for method, options in EXACT:
        for limit in (0, 0.02):
            result = solve(problem, method, time_limit=limit, **options)
            assert 0 < result.objective <= optimum <= result.bound
    for method in ("mtm", "martello-toth-1980"):
        assert solve(problem, method, memory_limit=200).stop_reason == "memory"
    assert solve(problem, "mtm", gap=0.5).stop_reason == "gap"

    few, many = (solve(problem, "mtm", backtracks=count) for count in (0, 2000))
    assert few.objective <= many.objective <= optimum <= many.bound
    assert few.statistics["nodes"] <= 30 < 2000 < many.statistics["nodes"]
    assert (many.status, many.message) == ("feasible", "stopped at the limit of 2,000 backtracks")


def test_huge_numbers():
    small = kpmodels.generate("multiple-kp", "small-numbers", n=12, knapsacks=3, seed=0)
    large = MultipleKnapsack(small.profits * 10**15, small.weights * 10**15, small.capacities * 10**15)
    optimum = solve(small).objective * 10**15
    assert [solve(large, method, **options).objective for method, options in EXACT] == [optimum] * 6
    for bound in (continuous, u1, surrogate, lagrangian_assignment, lagrangian_capacity):
        assert bound(large).value >= optimum
    with pytest.raises(kpmodels.NotApplicableError, match="63 bits"):
        solve(MultipleKnapsack([2**61, 2**61, 1], [2, 2, 2], [3, 3]), "martello-toth-1980")


@pytest.mark.parametrize(
    "call",
    [
        lambda problem: solve(problem, "mtm", backtracks=-1),
        lambda problem: solve(problem, "mtm", reduce="yes"),
        lambda problem: solve(problem, "mthm", steps=5),
        lambda problem: solve(problem, "greedy", rule="other"),
        lambda problem: solve(problem, "martello-toth-1980", relaxation="surrogate"),
        lambda problem: surrogate(problem, inner="u7"),
        lambda problem: u1(kpmodels.Knapsack([1], [1], 1)),
    ],
)
def test_bad_arguments(call):
    with pytest.raises(kpmodels.UsageError):
        call(EXAMPLES["example-6.1"][0])
