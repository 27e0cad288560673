"""Numbers with too many digits for 63 bits, which the presolve wrapper rounds."""

import numpy as np
import pytest

import kpmodels
from kpmodels import solve


def tenths(key, seed, unit):
    """With a unit of 0.1, some numbers come out as 0.30000000000000004, so an exact filling may not fit."""
    random = np.random.default_rng(seed)
    weights = random.integers(1, 1000, 40)
    capacity = int(weights.sum()) // 3
    fields = {
        "profits": (weights + 100) * unit,
        "weights": weights * unit,
        "capacity": round(capacity * unit, 1),
    }
    if key == "bkp":
        fields["bounds"] = random.integers(1, 4, 40)
    if key == "mckp":
        fields["profits"], fields["weights"] = (
            fields["profits"].reshape(-1, 2),
            fields["weights"].reshape(-1, 2),
        )
    return kpmodels.from_dict({"problem": key, **fields})


@pytest.mark.parametrize("key", ["kp", "bkp", "ukp", "mckp"])
@pytest.mark.parametrize("gap", [0, 1e-3])
def test_the_search_on_the_safe_side_is_not_ended_by_the_first_one_s_gap(key, gap):
    for seed in range(8):
        result = solve(tenths(key, seed, 0.1), gap=gap)
        assert result.stop_reason != "gap" or result.gap <= gap
        whole = tenths(key, seed, 1).to_dict()
        surely_fits = solve(kpmodels.from_dict(whole | {"capacity": whole["capacity"] - 1}))
        if surely_fits.x is not None:
            assert result.objective * (1 + gap + 1e-9) >= surely_fits.objective / 10


def test_a_negative_optimum_is_not_replaced_by_the_lightest_choice():
    profits = [[-100 / 3, -1 / 3], [-1e-7 / 3, -5000 / 7]]
    result = solve(kpmodels.MultipleChoiceKnapsack(profits, [[1, 2], [1, 1]], 5))
    assert (result.status, result.x.tolist()) == ("optimal", [1, 0])


@pytest.mark.parametrize("method", ["core", "meet-in-the-middle", "dps"])
def test_an_item_that_is_rounded_up_beyond_the_capacity_still_fits_alone(method):
    weights = [1000 / 3, 1e-17, 2e-17, 700 / 3]
    result = solve(kpmodels.SubsetSum(weights, 1000 / 3), method)
    assert (result.status, result.x.tolist()) == ("optimal", [1, 0, 0, 0])
