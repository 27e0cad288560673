"""Where do CBC's and HiGHS's proofs stop being true?

Each solver's claim is compared with enumeration, with the trust limits lifted: on knapsacks of 14 items, and on
the counts of three nearly equal items under three rows. The capacities lie within one unit of the weight of some
solution, where tolerances hurt most.
"""

import itertools
import math
from collections.abc import Callable
from typing import Any
from unittest import mock

import numpy as np

import kpmodels
from benchmarks.suite import Measurement, Micro

ITEMS = 14
SUBSETS = np.array(list(itertools.product((0, 1), repeat=ITEMS)))
LIMITS = (
    "LARGEST_ROW_COEFFICIENT",
    "LARGEST_REPEATED_COEFFICIENT",
    "LARGEST_OBJECTIVE_COEFFICIENT",
    "LARGEST_BOUND",
)

Solved = tuple[Any, int]  # a problem and its optimum
Draw = Callable[[np.random.Generator, int], Solved]


def knapsack(random: np.random.Generator, profits: np.ndarray, weights: np.ndarray) -> Solved:
    capacity = max(int(weights @ random.integers(0, 2, ITEMS)) - int(random.integers(0, 2)), 0)
    return kpmodels.Knapsack(profits, weights, capacity), (SUBSETS @ profits)[
        SUBSETS @ weights <= capacity
    ].max()


def large_weights(random: np.random.Generator, size: int) -> Solved:
    if random.random() < 0.5:
        weights = random.integers(size // 10, size, ITEMS)
    else:  # many subsets weigh nearly the same
        weights = random.integers(1, 5, ITEMS) * (size // 4) - random.integers(0, 4, ITEMS)
    return knapsack(random, weights * 100 // size + random.integers(1, 20, ITEMS), weights)


def large_profits(random: np.random.Generator, size: int) -> Solved:
    weights = random.integers(1, 21, ITEMS)
    return knapsack(random, weights * (size // 20) - random.integers(0, 10, ITEMS), weights)


def near_ties(random: np.random.Generator, size: int) -> Solved:
    spread = random.choice([4, 7, 21])
    weights = size - random.integers(0, spread, (3, 3))
    profits, copies = 10 ** random.integers(2, 8) - random.integers(0, spread, 3), random.integers(45, 91, 3)
    capacities = weights @ random.integers(copies // 4, copies + 1) + random.choice([0, 0, -1, 1], 3)
    pairs = np.indices(copies[:2] + 1).reshape(2, -1)
    thirds = (
        ((capacities[:, None] - weights[:, :2] @ pairs) // weights[:, 2:]).min(axis=0).clip(max=copies[2])
    )
    model = kpmodels.formulate(kpmodels.BoundedKnapsack(profits, weights[0], copies, capacities[0]))
    model = model.add_rows("more", {"x": weights[1:]}, upper=capacities[1:])
    return model, (profits[:2] @ pairs + profits[2] * thirds)[thirds >= 0].max()


def faults(draw: Draw, power: int, method: str, count: int) -> str:
    """The number of false proofs, and in brackets that of the solutions that fail the exact check."""
    random, false, rejected = np.random.default_rng(0), 0, 0
    for _ in range(count):
        problem, optimum = draw(random, 10**power)
        result = kpmodels.solve(problem, method, time_limit=10)
        false += result.status == "infeasible" or (result.bound is not None and result.bound < optimum)
        rejected += result.status == "unknown"
    return f"{false}" + f" ({rejected})" * bool(rejected)


def measure(draw: Draw, power: int, tiny: bool) -> list[str]:
    with mock.patch.multiple("kpmodels.backends.trust", **dict.fromkeys(LIMITS, math.inf)):
        return [faults(draw, power, method, 1 if tiny else 300) for method in ("cbc", "highs")]


ROWS = [
    Measurement((title, f"1e{power}"), measure, draw, power)
    for title, draw, powers in (
        ("14 items with large weights", large_weights, (5, 6, 7, 8, 10)),
        ("14 items with large profits", large_profits, (6, 7, 8, 9, 10, 12)),
        ("three nearly equal items", near_ties, (2, 4, 5, 6)),
    )
    for power in powers
]
SUITES = [Micro("trust", ["instances", "largest number", "CBC", "HiGHS"], ROWS)]
