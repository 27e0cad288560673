"""A decimal weight that exactly fills its capacity fits, though their floats' quotient falls short."""

import pytest

import kpmodels
from kpmodels.problems.catalogue import PROBLEMS
from tests.battery.claims import assert_keeps_its_promise
from tests.battery.problems import definition
from tests.battery.test_methods import SLOW


@pytest.mark.parametrize("size", [0.3, 0.7, 0.29, 1.13])
@pytest.mark.parametrize("key", PROBLEMS)
def test_an_exact_fit(key, size):
    fields, optimum = definition(key).exact_fit(size)
    problem = kpmodels.from_dict({"problem": key, **fields})
    for method in kpmodels.methods(key):
        if method.name not in SLOW:
            assert_keeps_its_promise(problem, method, kpmodels.solve(problem, method.name), optimum)
    sign = 1 if problem.sense == "max" else -1
    assert all(sign * bound.value >= sign * optimum for bound in kpmodels.bounds(problem))
