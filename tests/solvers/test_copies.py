"""Many copies of a few items."""

from itertools import product

import numpy as np
import pytest

import kpmodels
from kpmodels.base.incumbent import Incumbent
from kpmodels.base.run import Run
from kpmodels.engines.copies import search as copies
from kpmodels.problems.presolve.options import ReducedOptions
from kpmodels.problems.presolve.symmetry import circular_lists, equivalence_classes

KEYS = ["gap", "mdkp", "mmkp", "mpmkp", "mpr", "bmpk"]


def repeated(key, seed, count, kinds=4, scale=1):
    random = np.random.default_rng(seed)
    own = random.integers(0, kinds, count)
    weights = (random.integers(20, 200, (kinds, 3, 2)) * scale + np.arange(2))[own]
    profits = weights.sum(axis=2) + random.integers(0, 30, (kinds, 3))[own]
    rows, totals = weights[:, :, 0].T, weights[:, :, 0].sum(axis=0)
    falling, shares = np.sort(profits)[:, ::-1], np.array([7, 5, 6])
    fields = {
        "gap": (profits.T, rows, totals * 2 // 5, ("max", "min")[seed % 2]),
        "mdkp": (profits[:, 0], rows, totals // 2),
        "mmkp": (profits, weights, weights.sum(axis=(0, 1)) // 3),
        "mpmkp": (falling, rows[:2], totals[:2, None] // shares),
        "mpr": (falling, rows[0], totals[0] // shares),
        "bmpk": (profits[:, 0], rows[0], own % 3, totals[0] // shares),
    }[key]
    return type(kpmodels.generate(key, kpmodels.generator_names(key)[0], 5))(*fields)


@pytest.fixture
def turns(monkeypatch):
    """The counts are tried at once. Holds the work of their turns."""
    found, step = [], copies.Counts.step

    def noting(*arguments):
        found.append(step(*arguments))
        return found[-1]

    monkeypatch.setattr(copies.Counts, "step", noting)
    for name, value in [
        ("engines.selection.search._FIRST_TREE_WORK", 1),
        ("solvers.gap.lagrangian.search._FIRST_WORK", 1),
        ("solvers.mpr.search._LEAST_TREE_WORK", -1),
        ("solvers.mpr.search._FIRST_WIDTH", 1),
    ]:
        monkeypatch.setattr(f"kpmodels.{name}", value)
    return found


def drawn_samples(seed):
    """The copies of each kind, and its options: with near ties, huge numbers, and capacities that sums just meet."""
    random = np.random.default_rng(seed)
    sizes = random.integers(1, 4, 3) + np.array([1, 0, 0])
    numbers, rows = random.integers(1, 7, 3), random.integers(1, 4)

    def near(*shape):
        size = 10 ** random.choice([1, 4, 7, 12, 15])
        values = size - random.integers(0, random.choice([3, 10, size]), shape)
        return values * (random.random(shape) < random.choice([0.6, 1]))

    starts, weights = np.append(0, sizes.cumsum()), near(sizes.sum(), rows)
    taken = np.repeat(starts[:-1], numbers) + random.integers(0, np.repeat(sizes, numbers))
    capacities = np.maximum(weights[taken].sum(axis=0) + random.choice([0, 0, 1, -1], rows), 0)
    profits = near(len(weights)) * random.choice([1, -1])
    return numbers, ReducedOptions(profits, weights, starts, capacities, None, None, np.arange(len(weights)))


def best_by_enumeration(numbers, samples):
    totals = np.zeros((1, len(samples.capacities) + 1), np.int64)
    table = np.column_stack([samples.weights, samples.profits])
    for kind, number in enumerate(numbers):
        own = table[samples.owners == kind]
        ways = [way for way in product(range(number + 1), repeat=len(own)) if sum(way) == number]
        totals = (totals[:, None] + ways @ own).reshape(-1, table.shape[1])
    return max(totals[(totals[:, :-1] <= samples.capacities).all(axis=1), -1].tolist(), default=None)


def check_against_enumeration(seed):
    numbers, samples = drawn_samples(seed)
    optimum, run = best_by_enumeration(numbers, samples), Run()
    counts = copies.Counts(equivalence_classes(np.repeat(range(3), numbers)), samples, run)

    def evaluate(solution):
        assert samples.fits(solution)
        return solution, samples.value(solution)

    best = Incumbent(run, -(10**17), 10**17, evaluate=evaluate)
    while best.is_open():
        counts.step(30_000, best, run)
        assert optimum is None or best.bound >= optimum
    assert (None if best.solution is None else best.value) == optimum


def test_counts_against_enumeration():
    for seed in range(200):
        check_against_enumeration(seed)


@pytest.mark.parametrize("method", ["auto", "highs", "cbc"])
def test_an_optimum_that_the_lp_meets_exactly(method):
    """Left to itself, HiGHS calls 4,259,618 optimal."""
    weights = [[9999, 9998, 10000], [9999, 9997, 9999], [9998, 10000, 9998]]
    profits, weights = (np.repeat(each, [86, 70, 59], axis=-1) for each in ([29998, 29995, 29999], weights))
    problem = kpmodels.MultidimensionalKnapsack(profits, weights, [1419839, 1419780, 1419797])
    result = kpmodels.solve(problem, method)
    assert (result.status, result.objective) == ("optimal", 4259619)


def test_copies_that_fit_only_in_fractions_are_infeasible():
    weights = np.repeat([[1000, 1002], [1002, 1000]], [151, 150], axis=1)
    problem = kpmodels.GeneralizedAssignment(weights, weights, [150_900, 150_900])
    assert kpmodels.solve(problem, time_limit=60).status == "infeasible"


def sixty_kinds():
    random = np.random.default_rng(0)
    weights = random.integers(1, 1000, (10, 60))
    profits = weights.sum(axis=0) // 10 + random.integers(0, 50, 60)
    return kpmodels.MultidimensionalKnapsack(
        profits.repeat(8), weights.repeat(8, axis=1), 4 * weights.sum(axis=1)
    )


def test_the_counts_do_not_hold_up_the_beams():
    steps = [step.text for step in kpmodels.solve(sixty_kinds(), gap=0.003, trace=True).trace.steps]
    assert 0 < sum("for the counts" in step for step in steps) < 10


def test_beams_waste_no_width_on_the_orders_of_copies():
    assert kpmodels.solve(sixty_kinds(), "beam", width=3000).gap < 0.0015


@pytest.mark.parametrize("key", ["mdkp", "mmkp", "mpmkp"])
def test_beams_over_merged_copies_reach_the_optimum(key):
    for seed in range(4):
        problem = repeated(key, seed, 24)
        assert kpmodels.solve(problem, "beam", width=3000).objective == kpmodels.solve(problem).objective


@pytest.mark.parametrize("key", KEYS)
def test_counts_give_the_optimum_of_the_search(key, turns, monkeypatch):
    problems = [repeated(key, seed, 36) for seed in range(8)]
    counted = [kpmodels.solve(problem, "search") for problem in problems]
    assert turns
    monkeypatch.setattr(copies, "_LEAST_COPIES", 10**9)
    for problem, result in zip(problems, counted, strict=True):
        plain = kpmodels.solve(problem, "search")
        assert (result.status, result.objective) == (plain.status, plain.objective)


@pytest.mark.parametrize(("key", "scale"), [*product(KEYS, [1]), ("gap", 10**9), ("mdkp", 10**9)])
def test_hundreds_of_copies_are_proved(key, scale):
    assert kpmodels.solve(repeated(key, 2, 2000, scale=scale), time_limit=60).status == "optimal"


def test_equal_items_form_classes_and_rings():
    assert equivalence_classes("babb", 2) == [[0, 2, 3], [1]]
    assert equivalence_classes("abcd" * 6, 3) == []
    assert circular_lists("babb").tolist() == [2, 1, 3, 0]


def test_equal_types_of_a_bounded_knapsack_are_merged():
    merges = 0
    for seed in range(150):
        random = np.random.default_rng(seed)
        weights = random.integers(100, 1000, 5)
        profits = weights + random.integers(0, (2, 30, 300)[seed % 3], 5) + 100 * (seed % 2)
        own, bounds = random.integers(0, 5, 60), random.integers(1, 12, 60)
        capacity = int(weights[own] @ bounds * random.uniform(0.02, 0.9))
        problem = kpmodels.BoundedKnapsack(profits[own], weights[own], bounds, capacity)
        result = kpmodels.solve(problem, trace=10**5 * (seed < 30) or False)
        assert (result.status, result.objective) == ("optimal", kpmodels.solve(problem, "dp").objective), seed
        merges += seed < 30 and any("merged" in step.text for step in result.trace.steps)
    assert merges
