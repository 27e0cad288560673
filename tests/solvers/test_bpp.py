"""Chapter 8 of Martello and Toth: the fit rules, the bounds, the reduction and the searches."""

import math
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kpmodels
from kpmodels import BinPacking
from kpmodels.solvers import bpp
from kpmodels.solvers.bpp.dual_functions import carlier_clautiaux_moukrim, fekete_schepers
from tests.cases import WORKED, by_id

FITS = [method.name for method in kpmodels.methods("bpp") if "-fit" in method.name]
SEARCHES = ["eilon-christofides", "hung-brown", "mtp"]
BOUNDS = [bpp.lbfd, bpp.l1, bpp.l2, bpp.l3, bpp.dual_feasible]


def bins_used(problem, method):
    return kpmodels.solve(problem, method).objective


def drawn(count, sizes, seed=0):
    """Instances with two to five items to a bin, where the bounds and the fit rules often miss."""
    random = np.random.default_rng(seed)
    for _ in range(count):
        capacity = int(random.choice([12, 30, 100, 1000]))
        low, high = [(0.05, 1), (0.2, 0.5), (0.15, 0.7), (0.1, 0.4)][random.integers(4)]
        weights = random.integers(math.ceil(low * capacity), high * capacity + 1, random.integers(*sizes))
        yield BinPacking(weights, capacity)


def fewest_bins(weights, capacity):
    """The optimum by a dynamic program over subsets, which shares nothing with the methods."""

    @cache
    def least(left):
        options = []
        for at, weight in enumerate(left):
            full, load = least(left[:at] + left[at + 1 :])
            options.append((full, load + weight) if load + weight <= capacity else (full + 1, weight))
        return min(options, default=(0, capacity))

    return least(tuple(sorted(map(int, weights))))[0]


def left_by_mtrp(problem):
    return np.delete(problem.weights, [item for filled in bpp.mtrp(problem) for item in filled])


def plain_mtrp(weights, capacity):
    """The printed procedure with its pair test corrected: the weights of its bins, and those left."""
    left, filled, at = sorted(weights, reverse=True), [], 0
    while at < len(left):
        room, others = capacity - left[at], left[:at] + left[at + 1 :]
        most = sum(np.cumsum(others[::-1]) <= room)
        star = next((place for place, weight in enumerate(others) if weight <= room), None)
        mates = None
        if most == 0:
            mates = []
        elif most == 1 or others[star] == room:
            mates = [star]
        elif most == 2:
            pairs = [(a, b) for a, b in combinations(range(len(others)), 2) if others[a] + others[b] <= room]
            a, b = max(pairs, key=lambda pair: others[pair[0]] + others[pair[1]])
            if others[star] >= others[a] + others[b]:
                mates = [star]
            elif others[star] == others[a] and (b - a <= 2 or others[b - 1] + others[b - 2] > room):
                mates = [a, b]
        if mates is None:
            at += 1
        else:
            filled.append(sorted([left[at], *(others[mate] for mate in mates)]))
            left = [weight for place, weight in enumerate(others) if place not in mates]
            at -= sum(mate < at for mate in mates)
    return filled, left


PRINTED = {
    "z": lambda problem: bins_used(problem, "mtp"),
    "FFD": lambda problem: bins_used(problem, "first-fit-decreasing"),
    "L1": lambda problem: bpp.l1(problem).value,
    "L2": lambda problem: bpp.l2(problem).value,
    "L3": lambda problem: bpp.l3(problem).value,
    "L_alpha_50": lambda problem: bpp.l_alpha(problem, 50).value,
    "L_alpha_33": lambda problem: bpp.l_alpha(problem, 33).value,
    "MTRP_bins": lambda problem: len(bpp.mtrp(problem)),
    "L2_after_MTRP": lambda problem: bpp.l2(BinPacking(left_by_mtrp(problem), problem.capacity)).value,
    "L3_first_pass": lambda problem: PRINTED["MTRP_bins"](problem) + PRINTED["L2_after_MTRP"](problem),
}


@by_id([case for case in WORKED if case["instance"]["problem"] == "bpp"])
def test_printed_values(case):
    problem = kpmodels.from_dict(case["instance"])
    assert {name: PRINTED[name](problem) for name in case["printed"]} == case["printed"]


@pytest.mark.parametrize("method", FITS)
def test_fit_rules_match_their_definitions(method):
    choose = {
        "next": lambda fitting, rooms: fitting[-1] if fitting[-1] == len(rooms) - 1 else len(rooms),
        "first": lambda fitting, rooms: fitting[0],
        "best": lambda fitting, rooms: min(fitting, key=rooms.__getitem__),
        "worst": lambda fitting, rooms: max(fitting, key=rooms.__getitem__),
    }[method.split("-")[0]]
    for problem in drawn(40, (1, 150)):
        weights, rooms, expected = problem.weights.tolist(), [], {}
        for item in sorted(range(len(weights)), key=lambda item: -weights[item] * ("decreasing" in method)):
            fitting = [number for number, room in enumerate(rooms) if room >= weights[item]]
            expected[item] = choose(fitting, rooms) if fitting else len(rooms)
            if expected[item] == len(rooms):
                rooms.append(problem.capacity)
            rooms[expected[item]] -= weights[item]
        assert dict(enumerate(kpmodels.solve(problem, method).x.tolist())) == expected


@st.composite
def full_bins(draw, parts=1):
    """Bins cut into items of at most 1 / `parts` of the capacity, in any order; and their number."""
    count, weights = draw(st.integers(1, 40)), []
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    lightest = draw(st.integers(1, 600 // parts))
    for _ in range(count):
        room = 600
        while room:
            weights.append(min(room, int(random.integers(lightest, 600 // parts + 1))))
            room -= weights[-1]
    order = draw(st.sampled_from([sorted, random.permutation, list]))
    return BinPacking(order(weights), 600), count


# Table 8.1, for weights of at most 1, 1/2, 1/3 and 1/4 of the capacity, and the bins allowed on top.
RATIOS = {
    "next-fit": ((2, 2, 3 / 2, 4 / 3), 1),
    "first-fit": ((17 / 10, 3 / 2, 4 / 3, 5 / 4), 2),
    "best-fit": ((17 / 10, 3 / 2, 4 / 3, 5 / 4), 2),
    "next-fit-decreasing": ((1.692, 1.424, 1.303, 1.234), 3),
    "first-fit-decreasing": ((11 / 9, 71 / 60, 71 / 60, 23 / 20), 4),
    "best-fit-decreasing": ((11 / 9, 71 / 60, 71 / 60, 23 / 20), 4),
}


@settings(max_examples=60)
@given(parts=st.integers(1, 4), data=st.data())
def test_worst_case_ratios_of_the_fit_rules(parts, data):
    problem, optimum = data.draw(full_bins(parts))
    for method, (ratios, extra) in RATIOS.items():
        assert bins_used(problem, method) <= ratios[parts - 1] * optimum + extra
    assert all(bound(problem).value <= optimum for bound in BOUNDS)
    assert bpp.lbfd(problem).value >= Fraction(9, 11) * (optimum - 4)


@pytest.mark.parametrize(
    ("methods", "weights", "capacity", "used", "optimum"),
    [
        (["next-fit"], [50, 1] * 100, 100, 100, 51),
        (["first-fit", "best-fit"], [15] * 60 + [34] * 60 + [51] * 60, 100, 100, 60),
        (["next-fit-decreasing"], [15] * 60 + [34] * 60 + [51] * 60, 100, 100, 60),
        (FITS[4:6], [51] * 6 + [27] * 6 + [26] * 6 + [23] * 12, 100, 11, 9),
    ],
)
def test_families_that_come_close_to_the_ratios(methods, weights, capacity, used, optimum):
    problem = BinPacking(weights, capacity)
    assert [bins_used(problem, method) for method in methods] == [used] * len(methods)
    assert bins_used(problem, "mtp") == optimum


def test_bounds_and_searches_against_a_dynamic_program():
    for problem in drawn(150, (1, 12)):
        optimum = fewest_bins(problem.weights, problem.capacity)
        weak, first, second, third, dual = (bound(problem).value for bound in BOUNDS)
        assert weak <= optimum <= min(2 * first, 1.5 * second)
        assert first <= second <= min(third, dual) <= max(third, dual) <= optimum
        assert len(bpp.mtrp(problem)) + fewest_bins(left_by_mtrp(problem), problem.capacity) == optimum
        for method in SEARCHES:
            result = kpmodels.solve(problem, method)
            assert (result.status, result.objective) == ("optimal", optimum)


def test_searches_agree_where_they_must_branch():
    branched = 0
    for problem in drawn(600, (14, 23), seed=1):
        result = kpmodels.solve(problem, "mtp")
        if result.statistics["nodes"]:
            branched += 1
            assert result.status == "optimal"
            assert result.objective == bins_used(problem, "hung-brown")
    assert branched > 20


def test_l2_is_the_best_l_alpha():
    for problem in drawn(30, (1, 40)):
        alphas = {0, *(weight for weight in problem.weights.tolist() if 2 * weight <= problem.capacity)}
        assert bpp.l2(problem).value == max(bpp.l_alpha(problem, alpha).value for alpha in alphas)


def test_mtrp_and_l3_match_the_printed_procedures():
    for problem in drawn(120, (1, 26), seed=2):
        filled, left = plain_mtrp(problem.weights.tolist(), problem.capacity)
        assert [sorted(problem.weights[list(items)]) for items in bpp.mtrp(problem)] == filled
        count, bound = len(filled), len(filled)
        while left:
            bound = max(bound, count + bpp.l2(BinPacking(left, problem.capacity)).value)
            filled, left = plain_mtrp(left[:-1], problem.capacity)
            count += len(filled)
        assert bpp.l3(problem).value == max(bound, count)


def test_the_pair_test_counts_the_current_item():
    assert bpp.mtrp(BinPacking([4, 3, 3, 2], 9)) == [(0, 1, 3), (2,)]


def test_l3_where_only_a_large_item_is_left():
    problem = BinPacking([13, 12, 9, 5, 3, 3], 20)
    assert left_by_mtrp(problem).tolist() == [13]
    assert bpp.l3(problem).value == 3


def test_dominance():
    problem = BinPacking([6, 4, 3, 3, 5, 5], 10)
    assert bpp.dominates(problem, [0, 1], [1, 2, 3])
    assert not bpp.dominates(problem, [1, 2, 3], [0, 1])
    assert not bpp.dominates(problem, [0, 1], [4, 5])


@pytest.mark.parametrize("capacity", [7, 12, 24])
def test_the_functions_are_dual_feasible(capacity):
    weights = np.arange(capacity + 1)
    functions = [fekete_schepers(weights, capacity, steps) for steps in range(1, 21)]
    functions += [carlier_clautiaux_moukrim(weights, capacity, k) for k in range(1, capacity // 2 + 1)]
    for values, full in functions:
        assert values[capacity] == full
        for weight in weights:  # superadditive
            assert (values[weight] + values[: capacity + 1 - weight] <= values[weight:]).all()


def test_the_relaxations_of_the_model():
    problem = BinPacking([11, 11, 11, 11], 20)
    for relaxation in (bpp.continuous, bpp.lagrangian_capacity, bpp.lagrangian_assignment):
        assert relaxation(problem).value == pytest.approx(2.2)
    assert bpp.surrogate(problem).value == bpp.l1(problem).value == 3
    assert bpp.surrogate(problem, {"capacity": [3, 1, 1, 1]}).value == 1
    assert bpp.lagrangian_capacity(problem, -0.01).value == pytest.approx(0.44)
    assert bpp.lagrangian_assignment(problem, 1).value == pytest.approx(4)


def test_mtp_ends_after_its_backtracks():
    problem = kpmodels.generate("bpp", "triplet", n=60)
    results = [kpmodels.solve(problem, "mtp", backtracks=count) for count in (0, 50)]
    assert [result.statistics["backtracks"] for result in results] == [0, 50]
    assert [(result.status, result.bound) for result in results] == [("feasible", 20)] * 2


@pytest.mark.parametrize("method", [*SEARCHES, "best-fit", "first-fit"])
def test_a_stop_leaves_a_packing_and_a_bound(method):
    problem = kpmodels.generate("bpp", "triplet", n=600 if method in SEARCHES else 600_000)
    result = kpmodels.solve(problem, method, time_limit=0)
    assert (result.status, result.stop_reason) == ("feasible", "time_limit")
    assert result.bound == len(problem.weights) // 3


@pytest.mark.parametrize("method", FITS + SEARCHES)
def test_demands_are_pieces(method):
    weights, demands = [4, 0, 7, 99, 4, 2.5], [3, 5, 2, 0, 1, 4]
    result = kpmodels.solve(BinPacking(weights, 10, demands), method)
    assert result.objective == bins_used(BinPacking(np.repeat(weights, demands), 10), method)
    assert (result.x[:, 0] @ result.x[:, 1:]).tolist() == demands
    with pytest.raises(kpmodels.NotApplicableError, match="'auto'"):
        kpmodels.solve(BinPacking([4, 7], 10, [10**9, 1]), method)


def test_bounds_keep_large_demands_as_counts():
    problem = BinPacking([11], 30, [3 * 10**17])
    values = {bound.relaxation: bound.value for bound in kpmodels.bounds(problem)}
    assert values == {"l1": 11 * 10**16, "l2": 11 * 10**16, "dual_feasible": 15 * 10**16}


def test_mtrp_lists_pieces():
    assert Counter(bpp.mtrp(BinPacking([7, 3, 0], 10, [3, 2, 1]))) == {(0, 1): 2, (0,): 1}


@pytest.mark.parametrize("method", FITS + SEARCHES)
def test_odd_numbers(method):
    assert bins_used(BinPacking([0.1, 0.2, 0.3], 0.3), method) == 2
    assert bins_used(BinPacking([0, 0], 0), method) == 1
    assert bins_used(BinPacking([2**61 + 1] * 3, 2**62 + 1), method) == 3
    assert kpmodels.solve(BinPacking([3, 11], 10), method).status == "infeasible"
    # On the grid, the light item weighs nothing for the bound, but must not join a full bin.
    result = kpmodels.solve(BinPacking([1 / 3, 1 / 3, 1e-30], 1 / 3), method)
    assert (result.status, result.objective, result.bound) == ("feasible", 3, 2)


def test_bounds_on_odd_instances():
    for bound in BOUNDS:
        assert bound(BinPacking([], 5)).value == 0
        assert bound(BinPacking([0], 0)).value == 1
        assert bound(BinPacking([6], 5)).status == "infeasible"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda problem: bpp.l2(kpmodels.Knapsack([1], [1], 1)), "needs a BinPacking"),
        (lambda problem: bpp.l_alpha(problem, 5.5), "at most half"),
        (lambda problem: bpp.l_alpha(problem, -1), "alpha"),
        (lambda problem: bpp.dominates(problem, [0, 1], [0]), "weighs 11"),
        (lambda problem: bpp.dominates(problem, [0], [2]), "an item of second"),
        (lambda problem: kpmodels.solve(problem, "mtp", backtracks=-1), "backtracks"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(kpmodels.UsageError, match=message):
        call(BinPacking([6, 5], 10))


@pytest.mark.parametrize(("weights", "message"), [([2], "exceeds"), ([1 / 3, 1e-30], "exact weights")])
def test_mtrp_refuses_what_it_cannot_reduce(weights, message):
    with pytest.raises(kpmodels.NotApplicableError, match=message):
        bpp.mtrp(BinPacking(weights, 1))
