"""Seeded instances of kinds that the generators lack, each made to need one part of a search."""

import numpy as np

import kpmodels
from kpmodels import generate


def ukp_with_heavy_items():
    weights = np.random.default_rng(0).integers(10**5, 2 * 10**5, 500)
    return kpmodels.UnboundedKnapsack(weights + 5, weights, 5_012_345)


def kp_with_cliques_and_a_count():
    conflicts = [(item, item + 1, item + 2) for item in range(0, 150, 3)]
    return kpmodels.with_rules(generate("kp", "strong", 300), conflicts=conflicts, at_most=190)


def kp_with_a_conflict_graph():
    conflicts = [(item, (7 * item + step) % 150) for item in range(150) for step in (1, 3, 5)]
    return kpmodels.with_rules(generate("kp", "weak", 150), conflicts=conflicts)


def gap_with_large_weights(items, agents):
    """Type D, with numbers a hundred times as large."""
    random = np.random.default_rng(0)
    weights = random.integers(1, 10_001, (agents, items))
    costs = 11_100 - weights + random.integers(-1000, 1001, weights.shape)
    return kpmodels.GeneralizedAssignment(costs, weights, 8 * weights.sum(axis=1) // (10 * agents), "min")


def gap_with_cheap_and_dear_agents(items, agents):
    """Each agent charges its own rate for the same weights, so all the items want the same agents."""
    random = np.random.default_rng(0)
    weights = random.integers(10, 100, items)
    costs = random.integers(1, 100, (agents, 1)) * weights + random.integers(0, 100, (agents, items))
    capacities = [int(weights.sum() / agents / 0.85)] * agents
    return kpmodels.GeneralizedAssignment(costs, np.tile(weights, (agents, 1)), capacities, "min")


def bpp_with_no_room_to_spare():
    """The total weight just fits in 41 bins, but 42 are needed."""
    random = np.random.default_rng(3201)
    sizes = random.integers(15, 60)
    return kpmodels.BinPacking(random.integers(100, 600, sizes), 987, random.integers(1, 4, sizes))


def mdkp_with_a_bonus(items, resources, bonus, seed):
    """Each item earns its mean weight and the bonus, so their count matters most."""
    weights = np.random.default_rng(seed).integers(1, 1001, (resources, items))
    profits = weights.sum(axis=0) // resources + bonus
    return kpmodels.MultidimensionalKnapsack(profits, weights, weights.sum(axis=1) // 4)


def mdkp_with_heavy_tails(items, resources):
    """Sparse rows, in which a few items outweigh all the others."""
    random, shape = np.random.default_rng(0), (resources, items)
    weights = (random.lognormal(4, 1.5, shape) * (random.random(shape) < 0.3)).astype(np.int64)
    profits = weights.sum(axis=0) + random.integers(1, 100, items)
    return kpmodels.MultidimensionalKnapsack(profits, weights, weights.sum(axis=1) // 4)


def mpr_strongly_correlated(items, periods):
    weights = np.random.default_rng(0).integers(1, 10**6, items)
    profits = np.outer(weights + 10**5, np.arange(2 * periods, periods, -1))
    return kpmodels.MultiPeriodRenewal(profits, weights, [weights.sum() // (2 * periods)] * periods)


def with_copies(problem, copies):
    """A `gap`, `mdkp` or `mpr` with each item so many times, and as many times the room."""
    fields = problem.to_dict()
    room = "budgets" if "budgets" in fields else "capacities"
    fields["profits"] = np.repeat(fields["profits"], copies, axis=-1 if problem.key == "gap" else 0)
    fields["weights"] = np.repeat(fields["weights"], copies, axis=-1)
    fields[room] = np.multiply(fields[room], copies)
    return kpmodels.from_dict(fields)
