"""What each default method must reach within a fixed amount of counted work (`clock.py`).

Another processor or library version can send a search another way, much as another seed does. So a pin lies a
little beyond the worst of several seeds, and a proof has about three times the work that it needs.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pytest

import kpmodels
from kpmodels import generate
from tests.quality.clock import work_clock


class Pin(NamedTuple):
    """After `work`, in seconds of the work clock, the objective and the bound are at least as good as these."""

    make: Callable
    work: float
    objective: float
    bound: float
    method: str = "auto"


def proof(make, work, optimum, method="auto"):
    return Pin(make, work, optimum, optimum, method)


def instance(*arguments, **options):
    return lambda: generate(*arguments, **options)


def model(*arguments, **options):
    return lambda: kpmodels.formulate(generate(*arguments, **options))


def heavy_unbounded():
    weights = np.random.default_rng(0).integers(10**5, 2 * 10**5, 500)
    return kpmodels.UnboundedKnapsack(weights + 5, weights, 5_012_345)


def with_cliques_and_a_count():
    conflicts = [(item, item + 1, item + 2) for item in range(0, 150, 3)]
    return kpmodels.with_rules(generate("kp", "strong", 300), conflicts=conflicts, at_most=190)


def with_a_conflict_graph():
    conflicts = [(item, (7 * item + step) % 150) for item in range(150) for step in (1, 3, 5)]
    return kpmodels.with_rules(generate("kp", "weak", 150), conflicts=conflicts)


PINS = {
    "kp-circle": proof(instance("kp", "circle", 1000, range=10**4), 0.05, 5_042_663),
    "kp-strong": proof(instance("kp", "strong", 2000, range=10**6), 0.005, 652_637_699),
    "bkp": proof(instance("bkp", "strong", 100, range=10**9), 0.25, 255_805_584_078),
    "ukp": proof(heavy_unbounded, 0.03, 5_012_590),
    "mckp": proof(instance("mckp", "cumulative", 200, range=10**4), 0.4, 6_643_314),
    "ssp": proof(instance("ssp", "p12", 100), 0.1, 25 * 10**12),
    "cmp": proof(instance("cmp", "uniform", 10, range=10**6, capacity=10**8 + 7), 0.12, 125),
    "cmp-bounded": proof(instance("cmp", "bounded", 30, range=10**7), 0.01, 11),
    "kps": proof(instance("kps", "weak", 5000, families=500), 0.005, 147_366),
    "multiple-kp": Pin(instance("multiple-kp", "weak", 120, knapsacks=40), 1, 34_095, 34_139),
    "gap": Pin(instance("gap", "d", 200, agents=20), 1, 12_270, 12_189),
    "bpp": proof(instance("bpp", "triplet", 249), 0.3, 83),
    "bpp-cutting-stock": proof(instance("bpp", "cutting-stock", 100, capacity=10_000), 2, 2290),
    "mdkp": Pin(instance("mdkp", "chu-beasley", 250, resources=10), 0.25, 59_740, 60_075),
    "mmkp": Pin(instance("mmkp", "hifi", 100), 0.25, 26_026, 26_055),
    "mpmkp": Pin(instance("mpmkp", "lau-lim", 200), 0.3, 47_840, 48_326),
    "mpr": Pin(instance("mpr", "type-3", 300, periods=20), 0.15, 49_100, 49_206),
    "bmpk": Pin(instance("bmpk", "strong", 1000, range=10**5), 0.2, 33_135_358, 33_140_710),
    "rules-reduced": Pin(with_cliques_and_a_count, 0.1, 97_200, 97_306),
    "rules-conflict-graph": proof(with_a_conflict_graph, 1, 39_475),
    "branch-and-price": Pin(model("gap", "d", 40), 1, 2540, 2486, "branch-and-price"),
    "branch-and-price-proof": proof(model("gap", "c", 60, agents=6), 0.6, 1028, "branch-and-price"),
}


def solved(pin, seed=0):
    problem = pin.make()
    with work_clock():
        return kpmodels.solve(problem, pin.method, time_limit=pin.work, seed=seed)


@pytest.mark.parametrize("name", PINS)
def test_pin(name):
    pin = PINS[name]
    result, sign = solved(pin), 1 if pin.make().sense == "max" else -1
    assert result.objective is not None and result.bound is not None
    assert sign * result.objective >= sign * pin.objective
    assert sign * result.bound <= sign * pin.bound


def test_every_problem_has_a_pin():
    keys = {method.problem for method in kpmodels.methods() if method.name == "auto"}
    assert keys <= {pin.make().key for pin in PINS.values() if pin.method == "auto"}


@pytest.mark.parametrize("name", ["gap", "multiple-kp", "branch-and-price"])
def test_a_stopped_solve_repeats_exactly(name):
    first, second = (solved(PINS[name]._replace(work=0.15)) for _ in range(2))
    assert first.stop_reason == "time_limit"
    assert (first.objective, first.bound, first.seconds) == (second.objective, second.bound, second.seconds)
