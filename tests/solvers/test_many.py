"""`solve_many` gives what `solve` gives."""

import numpy as np
import pytest

import kpmodels
from kpmodels.dispatch.many import batch


def tables_of(key, numbers, count=40, size=7):
    random = np.random.default_rng(len(key))
    draw = {
        "integers": lambda *shape: random.integers(0, 12, shape),
        "tenths": lambda *shape: random.integers(0, 12, shape) / 10,
        "floats": lambda *shape: random.random(shape),
        "thirds": lambda *shape: random.integers(0, 9, shape) / 3,  # on a grid, with ties at the capacity
        "huge": lambda *shape: random.integers(1, 12, shape) * 10**14 + random.integers(0, 2, shape),
    }[numbers]
    tables = {
        "profits": draw(count, size) * random.choice([1, 1, 1, -1], (count, size)),
        "weights": draw(count, size),
        "bounds": random.integers(0, 6, (count, size)),
        "capacity": np.round(draw(count) * 3, 1) if numbers == "tenths" else draw(count) * 3,
    }
    return {name: tables[name] for name in batch.FIELDS[key]}


@pytest.mark.parametrize("numbers", ["integers", "tenths", "floats", "thirds", "huge"])
@pytest.mark.parametrize("key", list(batch.FIELDS))
def test_tables_and_lists_agree_with_solve(key, numbers):
    tables = tables_of(key, numbers)
    problems = [
        kpmodels.from_dict({"problem": key, **{name: table[row] for name, table in tables.items()}})
        for row in range(40)
    ]
    for results in (kpmodels.solve_many(key, **tables), kpmodels.solve_many(iter(problems), threads=2)):
        for row, (problem, result) in enumerate(zip(problems, results, strict=True)):
            alone = kpmodels.solve(problem)
            assert result.status == alone.status or result.status == "optimal" != alone.status
            assert results.is_optimal[row] == (result.status == "optimal")
            if alone.x is None:
                assert np.isnan(results.objectives[row])
                continue
            assert problem.evaluate(results.x[row]) == result.objective
            assert result.objective == pytest.approx(
                alone.objective, rel=1e-9 * (numbers in ("floats", "thirds"))
            )
            assert results.objectives[row] == pytest.approx(result.objective, rel=1e-14)


@pytest.mark.parametrize("numbers", ["integers", "tenths", "floats"])
def test_easy_problems_never_reach_python(numbers, monkeypatch):
    monkeypatch.delattr("kpmodels.dispatch.many.solving.solve_within")
    monkeypatch.setattr(batch, "_CELLS_PER_TASK", 100)
    assert kpmodels.solve_many("kp", threads=2, **tables_of("kp", numbers, 500)).is_optimal.all()


def test_hard_problems_and_other_kinds_are_solved_on_their_own():
    weights = np.random.default_rng(0).integers(10**9, 10**10, 34)
    hard = kpmodels.SubsetSum(weights, int(weights[::2].sum()))
    easy = kpmodels.SubsetSum(np.arange(34), 100)
    results = kpmodels.solve_many([easy, hard, easy, kpmodels.ChangeMaking([2], 3)], threads=2)
    assert results.objectives[:3].tolist() == [100, hard.capacity, 100]
    assert [result.status for result in results[-2:]] == ["optimal", "infeasible"]
    assert results[1].method == kpmodels.solve(hard).method
    assert results.x[3] is None


def test_numbers_of_mixed_types_keep_their_meaning():
    rows = [np.float32([0.1, 0.2]), [np.float32(0.1), 0.2], [0.1, 0.2]]
    assert (
        kpmodels.solve_many("kp", profits=[1, 2], weights=rows, capacity=0.3).objectives.tolist() == [3] * 3
    )
    results = kpmodels.solve_many("kp", profits=[[2**63 + 1], [5]], weights=[1], capacity=1)
    assert results.objectives.tolist() == [2**63 + 1, 5]


def test_a_refusal_names_its_problem():
    with pytest.raises(kpmodels.NotApplicableError, match=r"problem 1: .*63 bits"):
        kpmodels.solve_many("ukp", profits=[1, 2], weights=[[1, 2], [1e-20, 2]], capacity=3, threads=2)


def test_nothing_to_solve():
    assert len(kpmodels.solve_many([])) == 0
    assert kpmodels.solve_many("kp", profits=np.zeros((0, 3)), weights=[1, 2, 3], capacity=2).x.shape == (
        0,
        3,
    )
    assert kpmodels.solve_many("ssp", weights=[], capacity=[1, 2]).objectives.tolist() == [0, 0]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"weights": [[1, 2], [1, -2]]}, r"problem 1: weights\[1\] is -2"),
        ({"profits": [[1, 2], [np.nan, 2]]}, r"problem 1: profits\[0\]"),
        ({"profits": [["a", "b"]]}, "problem 0"),
        ({"weights": [1]}, r"do not match.*profits \(2,\), weights \(1,\)"),
        ({"profits": np.ma.array([1, 2], mask=[0, 1])}, r"profits\[1\].*missing"),
        ({"weights": [[1, 2], [1]]}, "rows of weights do not match"),
        ({"weights": [[1, 2]] * 3, "capacity": [1, 2]}, "do not match"),
        ({"capacity": [[1, 2]]}, "do not match"),
        ({"bounds": [1, 1]}, "tables of kp are profits, weights, capacity"),
    ],
)
def test_bad_tables_are_named(change, words):
    with pytest.raises(kpmodels.KpmodelsError, match=words):
        kpmodels.solve_many("kp", **{"profits": [1, 2], "weights": [1, 2], "capacity": 2, **change})
