from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kpmodels
from kpmodels import minimising_knapsack, signed_knapsack, solve

numbers = st.integers(-12, 12) | st.integers(-40, 40).map(lambda count: Fraction(count, 4))
items = st.lists(st.tuples(numbers, numbers), max_size=6)


def total(values, x):
    return sum(value for value, taken in zip(values, x, strict=True) if taken)


@given(items, numbers)
def test_signed_knapsack_against_enumeration(items, capacity):
    profits, weights = [item[0] for item in items], [item[1] for item in items]
    values = [total(profits, x) for x in product((0, 1), repeat=len(items)) if total(weights, x) <= capacity]
    if not values:
        with pytest.raises(kpmodels.InvalidProblemError, match="no solution"):
            signed_knapsack(profits, weights, capacity)
        return
    step = signed_knapsack(profits, weights, capacity)
    x = step.back(solve(step.problem))
    assert total(weights, x) <= capacity
    assert total(profits, x) == max(values)


@given(items, numbers)
def test_minimising_knapsack_against_enumeration(items, demand):
    costs, weights = [item[0] for item in items], [abs(item[1]) for item in items]
    values = [total(costs, x) for x in product((0, 1), repeat=len(items)) if total(weights, x) >= demand]
    if not values:
        with pytest.raises(kpmodels.InvalidProblemError, match="no solution"):
            minimising_knapsack(costs, weights, demand)
        return
    step = minimising_knapsack(costs, weights, demand)
    x = step.back(solve(step.problem))
    assert total(weights, x) >= demand
    assert total(costs, x) == min(values)


def test_greedy_s_ratio_does_not_carry_over_to_the_minimum():
    """Martello and Toth, 2.4."""
    costs = np.array([100, 1, 100])
    step = minimising_knapsack(costs, costs, 1)
    assert [costs @ step.back(solve(step.problem, method)) for method in ("auto", "greedy")] == [1, 100]


@pytest.mark.parametrize("function", [signed_knapsack, minimising_knapsack])
@pytest.mark.parametrize(
    ("data", "cause"), [(([1], [1, 2], 1), "must match"), (([1], [1], np.nan), "finite")]
)
def test_bad_data_is_refused(function, data, cause):
    with pytest.raises(kpmodels.InvalidProblemError, match=cause):
        function(*data)
