"""Change-making: the book's values and traps, canonical systems, costs, and huge amounts."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kpmodels
from kpmodels import ChangeMaking, solve
from kpmodels.solvers import cmp
from kpmodels.solvers.cmp import reduced_costs, residues, stock
from kpmodels.solvers.cmp.bounds import branches
from tests.cases import EDGES, WORKED, by_id


def fewest(weights, capacity, bounds=None):
    """The optimum by a plain table over lots of coins, or None."""
    table = np.append(0, np.full(capacity, np.inf))
    for weight, left in zip(weights, [capacity] * len(weights) if bounds is None else bounds, strict=True):
        left, size = min(left, capacity // weight), 1
        while size := min(size, left):
            table[size * weight :] = np.minimum(table[size * weight :], table[: -size * weight] + size)
            left, size = left - size, 2 * size
    return None if table[-1] == np.inf else int(table[-1])


def assert_proves(result, best, note=None):
    assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best), note


@by_id([case for case in WORKED if case["instance"]["problem"] == "cmp" and case["printed"]])
def test_printed_values(case):
    problem = kpmodels.from_dict(case["instance"])
    falling = sorted(case["instance"]["weights"], reverse=True)
    values = {
        "L0": lambda: cmp.l0(problem).value,
        "L1": lambda: cmp.l1(problem).value,
        "L2": lambda: cmp.l2(problem).value,
        "L2_0": lambda: branches(falling, *divmod(problem.capacity, falling[0]))[0],
        "L2_1": lambda: branches(falling, *divmod(problem.capacity, falling[0]))[1],
        "greedy": lambda: solve(problem, "greedy").objective,
        "chang_gill_tests": lambda: cmp.check_canonical(problem, "chang-gill").tested,
        "MNT_opt": lambda: cmp.canonical_prefix(problem),
    }
    assert {label: values[label]() for label in case["printed"]} == case["printed"]


@by_id([case for case in EDGES if case["instance"]["problem"] == "cmp" and case["status"] == "infeasible"])
def test_auto_proves_infeasible_edge_cases(case):
    assert solve(kpmodels.from_dict(case["instance"])).status == "infeasible"


def drawn(seed):
    random = np.random.default_rng(seed)
    n, top = int(random.choice([2, 3, 4, 6, 10, 30, 70])), int(random.choice([12, 100, 600]))
    weights = random.integers(top // 2 if seed % 3 == 0 else 1, top, n)
    bounds = random.integers(1, random.choice([2, 6, 60]), n) if seed % 2 else None
    most = 12 * top if bounds is None else min(int(weights @ bounds) + 2, 12 * top)
    return weights.tolist(), int(random.integers(1, most)), None if bounds is None else bounds.tolist()


def test_methods_and_bounds_against_a_table():
    for seed in range(600):
        instance = drawn(seed)
        problem, best = ChangeMaking(*instance), fewest(*instance)
        runs = [("auto", {}), ("dp", {}), ("mtcb", {})]
        if problem.bounds is None:
            runs += [("mtc1", {}), ("mtc1", {"gamma": seed % 40}), ("mtc2", {"core_size": seed % 5})]
        for method, options in runs:
            assert_proves(solve(problem, method, **options), best, (seed, method))
        l0, l1, l2, lb1, lb2 = (bound(problem).value for bound in (cmp.l0, cmp.l1, cmp.l2, cmp.lb1, cmp.lb2))
        assert l0 <= l1 <= l2 and l0 <= lb1 <= lb2 and max(l2, lb2) <= (best or math.inf), seed


@pytest.mark.parametrize("skipped", range(4))
def test_each_argument_of_auto_without_its_searches(monkeypatch, skipped):
    monkeypatch.setattr(residues, "_FIRST_BACKTRACKS", 0)
    monkeypatch.setattr(residues, "_STEPS_PER_BACKTRACK", 10**18)
    monkeypatch.setattr(stock, "_FIRST_BACKTRACKS", 0)
    for module, step in [(reduced_costs, "by_bits"), (residues, "_shortest_paths"), (residues, "_table")][
        :skipped
    ]:
        monkeypatch.setattr(module, step, lambda *_: None)
    for seed in range(1000, 1400):
        instance = drawn(seed)
        assert_proves(solve(ChangeMaking(*instance)), fewest(*instance), seed)


def test_mtcb_keeps_a_move_that_ends_at_the_smallest_coin():
    assert solve(ChangeMaking([20, 5, 3], 29, [1, 1, 3]), "mtcb").x.tolist() == [1, 0, 3]


def test_mtcb_records_each_coins_own_stock():
    assert solve(ChangeMaking([50, 9, 5, 1], 86, [1, 2, 3, 4]), "mtcb").x.tolist() == [1, 2, 3, 3]


def test_an_impossible_amount_is_no_count():
    for method in ("mtc1", "mtc2", "mtcb", "dp"):
        assert solve(ChangeMaking([6, 10, 15], 29), method).status == "infeasible"
    assert solve(ChangeMaking([5, 3], 9), "greedy").status == "unknown"


def test_huge_amounts():
    weights, periods = [997, 791, 607, 12], 10**12
    for rest in range(10**6, 10**6 + 5):  # above w_1 w_2, one more of the largest coin is always right
        best = fewest(weights, rest) + periods
        for method in ("auto", "dp"):
            assert_proves(solve(ChangeMaking(weights, rest + 997 * periods), method), best)
    limited = ChangeMaking([1000, *weights], 10**6 + 1000 * periods + 997 * periods, [periods] + [10**14] * 4)
    assert 0 <= fewest(weights, 10**6) + 2 * periods - solve(limited, time_limit=20).bound < 20
    assert solve(limited, time_limit=20).status == "optimal"
    a, b = 10**9 + 7, 10**9 + 9
    assert_proves(solve(ChangeMaking([a, b], a * b - a - b)), None)  # Frobenius
    assert solve(ChangeMaking([a, b], a * b - a - b + 1)).status == "optimal"


def test_coins_of_twelve_digits():
    random = np.random.default_rng(1)
    weights = random.integers(1, 10**12, 200)
    amount = int(weights @ random.integers(0, 10, 200))
    # 435 of the largest coin fall short, and a minute's enumeration of the reduced_costs rules out 436.
    assert_proves(solve(ChangeMaking(weights, amount), time_limit=20), 437)


def test_refusals():
    with pytest.raises(kpmodels.NotApplicableError, match="62 bits"):
        solve(ChangeMaking([3, 7], 10**30))
    assert cmp.l0(ChangeMaking([3, 10], 10**30)).value == 10**29
    assert solve(ChangeMaking([3 * 10**30, 7 * 10**30], 13 * 10**30)).objective == 3
    with pytest.raises(kpmodels.NotApplicableError, match="mtcb"):
        solve(ChangeMaking([3, 7], 20, [2, 2]), "mtc1")
    with pytest.raises(kpmodels.NotApplicableError, match="divides"):
        cmp.check_canonical(ChangeMaking([2, 5], 0))
    with pytest.raises(kpmodels.NotApplicableError, match="pearson"):
        cmp.check_canonical(ChangeMaking([1, 10**6, 10**6 + 1], 0), "chang-gill")
    with pytest.raises(kpmodels.UsageError, match="ChangeMaking"):
        cmp.l2([1, 2])
    with pytest.raises(kpmodels.InvalidProblemError, match="costs"):
        cmp.with_costs(ChangeMaking([1, 2], 3), [1])


@pytest.mark.parametrize("method", ["auto", "dp", "mtc1", "mtc2", "mtcb"])
def test_stops_leave_a_valid_bound(method):
    problem = kpmodels.generate("cmp", "uniform", 30, range=10**6)
    assert solve(problem, method, time_limit=0).bound <= solve(problem).objective


def test_a_limit_on_backtracks_gives_no_proof():
    result = solve(ChangeMaking([1, 100, 101, 103], 200), "mtc1", backtracks=0)
    assert (result.status, result.objective, result.bound) == ("feasible", 98, 2)


def greedy_value(weights, costs, amount):
    value = 0
    for weight, cost in sorted(zip(weights, costs, strict=True), reverse=True):
        value, amount = value + amount // weight * cost, amount % weight
    return value


def first_failure(weights, costs):
    least = [0]
    for amount in range(1, max(weights) ** 2):
        least.append(min(least[amount - w] + q for w, q in zip(weights, costs, strict=True) if w <= amount))
        if least[amount] < greedy_value(weights, costs, amount):
            return amount
    return None


@settings(max_examples=200)
@given(st.lists(st.integers(2, 24), max_size=5, unique=True))
def test_canonical_systems(others):
    weights = [*others, 1]
    problem, amount = ChangeMaking(weights, 0), first_failure(weights, [1] * len(weights))
    for test in ("pearson", "chang-gill"):
        answer = cmp.check_canonical(problem, test)
        assert (answer.amount, bool(answer)) == (amount, amount is None)
        if amount:
            paying = ChangeMaking(weights, amount)
            assert paying.evaluate(answer.greedy) > paying.evaluate(answer.optimal) == fewest(weights, amount)


@given(st.lists(st.tuples(st.integers(1, 5), st.integers(0, 9)), max_size=4), st.booleans())
def test_the_one_point_theorem(steps, has_costs):
    weights, costs = [1], [20 if has_costs else 1]
    for step, rebate in steps:
        weights.append(weights[-1] + step)
        costs.append(max(costs[-1] * weights[-1] // weights[-2] - rebate, 0) if has_costs else 1)
    k = cmp.canonical_prefix(ChangeMaking(weights, 0), costs if has_costs else None)
    assert first_failure(weights[:k], costs[:k]) is None
    assert k == len(weights) or first_failure(weights[: k + 1], costs[: k + 1]) is not None


def test_decimal_coins():
    assert cmp.check_canonical(ChangeMaking([0.05, 0.2, 0.25], 0)).amount == 0.4


@given(
    st.lists(st.tuples(st.integers(2, 9), st.integers(0, 9), st.integers(0, 3)), max_size=3),
    st.integers(0, 16),
    st.booleans(),
)
def test_costs(coins, amount, is_limited):
    weights, costs, bounds = np.array(coins, np.int64).reshape(-1, 3).T
    problem = ChangeMaking(weights / 10, amount / 10, bounds if is_limited else None)
    counts = itertools.product(*(range(bound + 1 if is_limited else 9) for bound in bounds))
    payments = [costs @ x for x in counts if weights @ x == amount]
    step, quick = cmp.with_costs(problem, costs / 4), cmp.greedy_with_costs(problem, costs)
    result = solve(step.problem)
    if payments:
        assert costs @ step.back(result) == min(payments)
    else:
        with pytest.raises(kpmodels.InfeasibleSolutionError, match="cannot be paid"):
            step.back(result)
    assert quick is None or problem.evaluate(quick) == quick.sum()
