"""A decimal weight that exactly fills its capacity fits, though their floats' quotient falls short."""

import pytest

import kpmodels
from kpmodels.problems.catalogue import PROBLEMS
from tests.battery.claims import assert_keeps_its_promise
from tests.battery.test_methods import SLOW


def full(size):
    """For each problem, one item of this size that fills all there is; and the optimum."""
    one = {"profits": [5], "weights": [size]}
    nested = {"profits": [[5]], "weights": [[size]]}
    return {
        "kp": (one | {"capacity": size}, 5),
        "bkp": (one | {"capacity": size, "bounds": [2]}, 5),
        "ukp": (one | {"capacity": size}, 5),
        "mckp": (nested | {"capacity": size}, 5),
        "ssp": ({"weights": [size, 2], "capacity": size}, size),
        "cmp": ({"weights": [size], "capacity": size}, 1),
        "multiple-kp": (one | {"capacities": [size]}, 5),
        "gap": (nested | {"capacities": [size]}, 5),
        "bpp": ({"weights": [size], "capacity": size}, 1),
        "mdkp": ({"profits": [5], "weights": [[size]], "capacities": [size]}, 5),
        "mmkp": ({"profits": [[5]], "weights": [[[size]]], "capacities": [size]}, 5),
        "kps": (nested | {"capacity": size, "setup_costs": [1], "setup_weights": [0]}, 4),
        "mpr": ({"profits": [[5]], "weights": [size], "budgets": [size]}, 5),
        "bmpk": (one | {"periods": [0], "budgets": [size]}, 5),
        "mpmkp": (nested | {"supplies": [[size]]}, 5),
    }


@pytest.mark.parametrize("size", [0.3, 0.7, 0.29, 1.13])
@pytest.mark.parametrize("key", PROBLEMS)
def test_an_exact_fit(key, size):
    fields, optimum = full(size)[key]
    problem = kpmodels.from_dict({"problem": key, **fields})
    for method in kpmodels.methods(key):
        if method.name not in SLOW:
            assert_keeps_its_promise(problem, method, kpmodels.solve(problem, method.name), optimum)
    sign = 1 if problem.sense == "max" else -1
    assert all(sign * bound.value >= sign * optimum for bound in kpmodels.bounds(problem))
