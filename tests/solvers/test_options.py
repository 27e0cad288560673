"""The engine behind `auto` for mdkp, mmkp and mpmkp, at sizes that enumeration does not reach."""

from dataclasses import replace

import numpy as np
import pytest

import kpmodels
from kpmodels.base.incumbent import Incumbent
from kpmodels.base.run import Run
from kpmodels.engines.selection import methods, search
from kpmodels.engines.selection.meet_in_the_middle import best_pairs
from kpmodels.engines.selection.neighbourhoods import TURN_WORK, Neighbourhoods
from kpmodels.engines.selection.smoothing import Dual, solved_dual
from kpmodels.engines.selection.tree import Tree
from kpmodels.problems.presolve import options
from kpmodels.search.scheduler import start
from kpmodels.search.workers import WorkerPool
from tests.battery.claims import assert_no_false_claim


def drawn(seed):
    """Small numbers make ties and degenerate bases; tight capacities make infeasible instances."""
    random = np.random.default_rng(seed)
    rows, top = int(random.integers(1, 6)), int(random.choice([2, 10, 1000]))
    if seed % 3 == 0:
        weights = random.integers(0, top, (rows, int(random.integers(10, 35))))
        profits = weights.sum(axis=0) + random.integers(-1, top, weights.shape[1])
        return kpmodels.MultidimensionalKnapsack(
            profits, weights, weights.sum(axis=1) // random.integers(2, 6, rows)
        )
    if seed % 3 == 1:
        weights = random.integers(0, top, (int(random.integers(4, 13)), int(random.integers(2, 6)), rows))
        profits = weights.sum(axis=2) + random.integers(-top, top, weights.shape[:2])
        capacities = (weights.mean(axis=1).sum(axis=0) * random.uniform(0.55, 1.1)).astype(int)
        return kpmodels.MultipleChoiceMultidimensionalKnapsack(profits, weights, capacities, seed % 4 > 0)
    weights = random.integers(0, top, (rows, int(random.integers(6, 16))))
    profits = random.integers(-1, 3 * top, (weights.shape[1], 3))
    return kpmodels.MultiPeriodMultidimensionalKnapsack(
        profits, weights, random.integers(0, 2 * top, (rows, 3))
    )


def reduced(problem):
    return options.presolve(problem, *options.units_of(problem), False)


@pytest.mark.parametrize("seed", range(45))
def test_agrees_with_highs(seed, monkeypatch):
    problem = drawn(seed)
    referee = kpmodels.solve(problem, "highs")
    assert_no_false_claim(problem, kpmodels.solve(problem, "beam", width=2000), referee.objective)
    for first_work in (1, search._FIRST_TREE_WORK):  # the least makes the beams and a paused tree take turns
        monkeypatch.setattr(search, "_FIRST_TREE_WORK", first_work)
        result = kpmodels.solve(problem)
        assert (result.status, result.objective) == (referee.status, referee.objective)


def test_huge_numbers_are_proved_exactly():
    small = kpmodels.generate("mdkp", "chu-beasley", 22, seed=3, resources=3)
    # The noise decides between solutions that tie, and is far below what floats can tell.
    noise, factor = np.arange(22) % 2, 10**12
    plain = kpmodels.solve(replace(small, profits=small.profits * 100 + noise), "highs")
    huge = kpmodels.MultidimensionalKnapsack(
        small.profits * factor + noise, small.weights * factor + 1, small.capacities * factor + 22
    )
    result = kpmodels.solve(huge)
    assert (result.status, result.objective) == ("optimal", huge.evaluate(plain.x))


def test_the_bound_is_the_lps():
    problem = kpmodels.generate("mmkp", "hifi", 60)
    dual = Dual(reduced(problem))
    list(dual.lower_temperature(Run()))
    assert 0 <= dual.bound - int(kpmodels.relaxations.linear(problem).value) <= 1


def test_infeasibility_that_the_lp_does_not_see_is_proved():
    problem = kpmodels.MultipleChoiceMultidimensionalKnapsack([[1, 1]] * 9, [[[2, 0], [0, 2]]] * 9, [9, 9])
    assert kpmodels.solve(problem).status == "infeasible"
    assert kpmodels.solve(problem, "beam").status == "unknown"


@pytest.mark.parametrize("seed", range(3))
def test_the_best_pair_is_found(seed):
    random = np.random.default_rng(seed)
    firsts, seconds = (random.integers(0, 40, (5, count)).astype(np.float32) for count in (300, 900))
    limits, sums = np.full(4, 30, np.float32), firsts[:, :, None] + seconds[:, None]
    costs = np.where((sums[:4] <= 30).all(axis=0), sums[4] + (30 - sums[:4]).sum(axis=0), np.inf)
    run = Run()
    pairs, _ = best_pairs(firsts.copy(), seconds.copy(), limits, 1000, 0.5, 10**12, run.signals)
    assert costs[tuple(pairs.T)].min() == costs.min() < np.inf


def test_a_tree_too_deep_for_the_memory_says_so():
    run, tree = Run(), Tree(reduced(kpmodels.generate("mdkp", "chu-beasley", 60)), 0, 1000)
    tree.search(0, 10**9, run)
    assert not tree.is_finished and run.reason == "memory"


@pytest.mark.parametrize("key", ["mdkp", "mmkp", "mpmkp"])
def test_beams_come_close_and_repeat(key):
    problem = kpmodels.generate(
        key, kpmodels.generator_names(key)[0], 60 if key == "mmkp" else 250, resources=5
    )
    first, second = (kpmodels.solve(problem, "beam", width=2000, seed=5) for _ in range(2))
    assert first.gap < (0.01 if key == "mpmkp" else 0.003)
    assert (first.x == second.x).all()


@pytest.mark.parametrize("seed", [0, 4, 5])
def test_too_many_rows_go_to_highs(seed, monkeypatch):
    problem = drawn(seed)
    optimum = kpmodels.solve(problem).objective
    monkeypatch.setattr(methods, "_MAX_ROWS", 0)
    result = kpmodels.solve(problem)
    assert (result.method, result.status, result.objective) == ("highs", "optimal", optimum)
    with pytest.raises(kpmodels.NotApplicableError, match="'auto'"):
        kpmodels.solve(problem, "beam")


def test_the_history_closes_in_on_the_optimum():
    result = kpmodels.solve(kpmodels.generate("mdkp", "chu-beasley", 60))
    _, values, bounds = zip(*result.history, strict=True)
    values = [value for value in values if value is not None]
    assert len(values) > 2
    assert (list(values), list(bounds)) == (sorted(values), sorted(bounds, reverse=True))
    assert values[-1] == bounds[-1] == result.objective


def with_equal_groups(seed):
    """A few kinds of request, with several of each."""
    random = np.random.default_rng(seed)
    kinds = random.integers(0, 4, 16)
    weights, profits = random.integers(1, 12, (2, 4)), -np.sort(-random.integers(5, 60, (4, 2)))
    return kpmodels.MultiPeriodMultidimensionalKnapsack(
        profits[kinds], weights[:, kinds], random.integers(10, 35, (2, 2))
    )


@pytest.mark.parametrize("seed", range(20))
def test_fixings_in_equal_groups_lose_no_optimum(seed):
    problem, run = with_equal_groups(seed), Run()
    optimum, options = kpmodels.solve(problem, "highs").objective, reduced(problem)
    for cutoff in (-1, optimum - 1):
        assert problem.evaluate(Tree(options, cutoff, 10**8).search(cutoff, 10**15, run).solution) == optimum


def test_duplicates_are_not_enumerated():
    weights = np.repeat([[3, 5, 2], [7, 4, 6]], 30, axis=1)
    problem = kpmodels.MultidimensionalKnapsack(np.repeat([101, 153, 77], 30), weights, [100, 131])
    result = kpmodels.solve(problem, time_limit=60)
    assert (result.status, result.objective) == ("optimal", kpmodels.solve(problem, "highs").objective)
    assert result.statistics["nodes"] < 5000


def test_beams_fill_the_rows_when_few_groups_have_equal_ratios():
    weights = np.random.default_rng(1).integers(1, 1000, (20, 6, 4))
    capacities = weights.mean(axis=1).sum(axis=0).astype(int)
    problem = kpmodels.MultipleChoiceMultidimensionalKnapsack(weights.sum(axis=2), weights, capacities)
    assert kpmodels.solve(problem, "beam", width=5000).objective > capacities.sum() - 30


def test_a_gap_shortens_the_proof():
    problem = kpmodels.generate("mdkp", "chu-beasley", 50, resources=5)
    exact = kpmodels.solve(problem)
    gap = 0.8 * (kpmodels.relaxations.linear(problem).value / exact.objective - 1)
    result = kpmodels.solve(problem, gap=gap)
    assert result.gap <= gap
    assert result.objective <= exact.objective <= result.bound
    assert result.statistics.get("nodes", 0) < exact.statistics["nodes"] / 2


def test_a_search_that_is_out_of_memory_ends():
    result = kpmodels.solve(kpmodels.generate("mdkp", "chu-beasley", 60), time_limit=20, memory_limit=1000)
    assert result.stop_reason == "memory"


@pytest.mark.parametrize("size", [40, 3000])
def test_dominance_drops_only_what_a_kept_option_beats(size):
    numbers = np.random.default_rng(0).integers(0, 12, (2, size, 3))
    problem = reduced(
        kpmodels.MultipleChoiceMultidimensionalKnapsack(numbers[..., 0], numbers[..., 1:], [30, 30])
    )
    for table, is_kept in zip(numbers * [-1, 1, 1], problem.undominated(Run()).reshape(2, size), strict=True):
        beats = (table[is_kept, None] <= table).all(axis=2)
        assert beats.any(axis=0).all()
        assert beats[:, is_kept].sum() == is_kept.sum() if size == 40 else is_kept.sum() < 100


@pytest.mark.parametrize("limits", [{"gap": 0.003}, {"time_limit": 0.3}])
def test_a_stopped_search_still_mends_a_solution_that_rounding_let_fit(limits):
    random = np.random.default_rng(0)
    weights = random.integers(1, 100, (100, 5, 5))
    profits = weights.sum(axis=2) + random.integers(1, 50, (100, 5))
    # Many of these tenths are a hair too large, as 3 * 0.1 is.
    problem = kpmodels.MultipleChoiceMultidimensionalKnapsack(profits, weights * 0.1, [450] * 5)
    result = kpmodels.solve(problem, **limits)
    assert (result.status, result.stop_reason) == ("feasible", *limits)


def test_ctrl_c_as_a_kernel_returns_keeps_the_best_solution(monkeypatch):
    def fail_as_numba_does(*_):
        inner = SystemError()
        inner.__cause__ = KeyboardInterrupt()
        raise SystemError from inner

    monkeypatch.setattr("kpmodels.engines.selection.beam.sweep", fail_as_numba_does)
    with pytest.raises(kpmodels.Interrupted) as caught:
        kpmodels.solve(kpmodels.generate("mdkp", "chu-beasley", 100))
    assert caught.value.result.status == "feasible"


@pytest.mark.parametrize(
    ("key", "name", "method"), [("mdkp", "chu-beasley", "kp core"), ("mmkp", "khan", "mckp core")]
)
def test_one_resource_goes_to_the_simpler_problem(key, name, method):
    problem = kpmodels.generate(key, name, 30, resources=1)
    result = kpmodels.solve(problem)
    assert (result.method, result.status) == (method, "optimal")
    assert result.objective == kpmodels.solve(problem, "search").objective


@pytest.mark.parametrize("seed", range(4))
def test_the_count_row_lowers_the_bound_and_keeps_the_optimum(seed, monkeypatch):
    weights = np.random.default_rng(seed).integers(1, 100, (2, 22))
    problem = kpmodels.MultidimensionalKnapsack(weights.sum(axis=0) + 50, weights, weights.sum(axis=1) // 2)
    counted, optimum = kpmodels.solve(problem, "beam", width=1), kpmodels.solve(problem, "highs").objective
    monkeypatch.setattr("kpmodels.engines.selection.search._FIRST_TREE_WORK", 1)
    assert kpmodels.solve(problem).objective == optimum
    assert optimum <= counted.bound < int(kpmodels.relaxations.linear(problem).value)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("seed", range(3))
def test_neighbourhoods_alone_lead_from_nothing_to_the_optimum(seed, threads):
    whole = kpmodels.generate("mdkp", "chu-beasley", 45, seed=seed, resources=3)
    problem, run = reduced(whole), Run(threads=threads)

    def evaluate(solution):
        assert problem.fits(solution)
        return solution, problem.value(solution)

    best = Incumbent(run, -1, 10**9, evaluate=evaluate)
    best.submit(problem.starts[:-1])
    neighbourhoods = Neighbourhoods(problem, solved_dual(problem, run), seed)
    with WorkerPool(run) as workers:
        for _ in range(40):
            start(neighbourhoods.step(TURN_WORK, best, run), workers)
    assert best.value == kpmodels.solve(whole, "highs").objective
