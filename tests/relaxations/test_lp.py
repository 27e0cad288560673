import math
from fractions import Fraction

import pytest

import kpmodels
from kpmodels import Knapsack, Model, formulate
from kpmodels.backends.highs_session import run_session
from kpmodels.decomposition import lp
from kpmodels.relaxations import linear


def from_text(tmp_path, text):
    (tmp_path / "m.lp").write_text(text + "\nEnd\n")
    return Model.read(tmp_path / "m.lp")


@pytest.mark.parametrize("sense", ["max", "min"])
def test_duals_are_rates_of_change(tmp_path, sense):
    def bound(a, b, c):
        rows = f" a: x + y + z <= {a}\n b: x - z >= {b}\n c: y + 2 z = {c}"
        return linear(from_text(tmp_path, f"{sense}\n 3 x + 2 y - z + 7\nst\n{rows}"))

    base = bound(10, 1, 4)
    for name, sides in {"a": (10.1, 1, 4), "b": (10, 1.1, 4), "c": (10, 1, 4.1)}.items():
        assert base.duals[name] == pytest.approx([(bound(*sides).value - base.value) / 0.1])


@pytest.mark.parametrize("largest", [10, 10**7, 10**15])
def test_the_value_is_valid_and_tight_at_any_size(largest):
    for seed in range(10):
        problem = kpmodels.generate("kp", "weak", n=40, seed=seed, range=largest)
        room, exact = problem.capacity, 0
        items = zip(problem.profits.tolist(), problem.weights.tolist(), strict=True)
        for profit, weight in sorted(items, key=lambda item: Fraction(-item[0], item[1])):
            exact, room = exact + Fraction(profit * min(room, weight), weight), max(room - weight, 0)
        assert math.floor(exact) <= linear(problem).value == pytest.approx(float(exact), rel=1e-9)


def test_infeasible_and_unbounded_say_so(tmp_path):
    infeasible = linear(formulate(Knapsack([1], [2], 1)).fix("x", 0, 1))
    unbounded = linear(from_text(tmp_path, "max\n x\nst\n c: x - y <= 1"))
    assert (infeasible.status, infeasible.value) == ("infeasible", -math.inf)
    assert (unbounded.status, unbounded.value) == ("unbounded", math.inf)


def test_a_time_limit_leaves_a_valid_bound():
    problem = kpmodels.generate("kp", "weak", n=20_000)
    assert linear(problem, time_limit=0).value >= kpmodels.solve(problem).objective


def test_a_large_column_does_not_hide_a_small_one(tmp_path):
    assert linear(kpmodels.UnboundedKnapsack([10**15, 1], [10**15, 0.0001], 10**15)).value >= 1e19
    assert linear(kpmodels.UnboundedKnapsack([10**15, 1], [1, 0], 1)).value == math.inf
    assert (
        linear(from_text(tmp_path, "max\n x + 0.00000001 y\nst\n c: x - y <= 1\nbounds\n x <= 1")).value
        == math.inf
    )


@pytest.mark.parametrize("key", ["kp", "ssp", "ukp", "mckp", "gap", "kps"])
def test_long_rows_get_the_same_bound_at_a_vertex(key, monkeypatch):
    model = formulate(kpmodels.generate(key, kpmodels.generator_names(key)[0], n=60))
    usual = linear(model)
    monkeypatch.setattr("kpmodels.decomposition.lp._LONG_ROW", 1)
    bound = linear(model)
    assert (bound.status, bound.value) == ("optimal", pytest.approx(usual.value, rel=1e-9))
    assert (abs(bound.x - bound.x.round()) > 1e-9).sum() <= model.row_count


def test_long_rows_without_an_optimum(tmp_path, monkeypatch):
    monkeypatch.setattr("kpmodels.decomposition.lp._LONG_ROW", 1)
    assert linear(from_text(tmp_path, "max\n x + y\nst\n a: x - y <= 1")).status == "unbounded"
    assert linear(from_text(tmp_path, "max\n x + y\nst\n a: x + y <= -1")).status == "infeasible"


def test_a_long_row_goes_to_the_interior_point_method(monkeypatch):
    """On it, a single step of the dual simplex ran for seconds past any time limit."""
    sessions = []
    monkeypatch.setattr(
        lp, "run_session", lambda solver, run: sessions.append(solver) or run_session(solver, run)
    )
    assert linear(kpmodels.generate("kp", "uncorrelated", n=20_000)).status == "optimal"
    assert sessions[0].getInfo().ipm_iteration_count > 0
