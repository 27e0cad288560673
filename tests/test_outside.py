"""Problems from outside the package are solved, bounded, read and written like ours."""

import itertools
from dataclasses import dataclass, replace

import pulp
import pytest

import kpmodels
from kpmodels import register_problem
from kpmodels.problems.catalogue import PROBLEMS
from kpmodels.solvers.kp import u2


@dataclass(frozen=True, eq=False, repr=False)
class Limited(kpmodels.Knapsack):
    """One of ours, with one more row."""

    key = "limited"
    limit: int

    def exact_value(self, x):
        if sum(x) > self.limit:
            raise kpmodels.InfeasibleSolutionError("too many items")
        return super().exact_value(x)


def limited_model(problem):
    plain = kpmodels.Knapsack(problem.profits, problem.weights, problem.capacity)
    return kpmodels.formulate(plain).add_rows("limit", {"x": 1}, upper=problem.limit)


def limited_fields(random, n):
    return {
        "profits": random.integers(1, 99, n),
        "weights": random.integers(1, 99, n),
        "capacity": 25 * n,
        "limit": 3,
    }


@dataclass(frozen=True, eq=False, repr=False)
class Cover(kpmodels.Problem):
    """Nothing of ours: the cheapest sets that cover all elements."""

    key, sense = "cover", "min"
    costs: list
    sets: list

    def exact_value(self, x):
        chosen = [members for members, taken in zip(self.sets, x, strict=True) if taken]
        if set().union(*chosen) != set().union(*self.sets):
            raise kpmodels.InfeasibleSolutionError("an element is not covered")
        return sum(itertools.compress(self.costs, x))


def cover_model(problem):
    lp = pulp.LpProblem("cover")
    x = [lp.add_variable(f"x_{at}", cat="Binary") for at in range(len(problem.sets))]
    lp += pulp.lpDot(problem.costs, x)
    for element in set().union(*problem.sets):
        lp += pulp.lpSum(x[at] for at, members in enumerate(problem.sets) if element in members) >= 1
    return lp


LIMITED = Limited([60, 100, 120, 50], [10, 20, 30, 5], 40, 2, names=["a", "b", "c", "d"])
COVER = Cover([3 + at % 4 for at in range(11)], [[at, (at + 1) % 11] for at in range(11)])


@pytest.fixture(autouse=True)
def registered():
    table = replace(kpmodels.Knapsack.spec.table, scalars=("limit",))
    parts = {
        "relaxations": {"lagrangian": ["limit"]},
        "generators": {"plain": limited_fields},
        "table": table,
    }
    register_problem(Limited, formulations={"standard": limited_model}, **parts)
    register_problem(Cover, formulations={"standard": cover_model})
    yield
    del PROBLEMS["limited"], PROBLEMS["cover"]


def by_enumeration(problem, count, **fixed):
    values = []
    for x in itertools.product((0, 1), repeat=count):
        try:
            values += [problem.evaluate(x)] * all(x[int(name[1:])] == value for name, value in fixed.items())
        except kpmodels.InfeasibleSolutionError:
            continue
    return max(values) if problem.sense == "max" else min(values)


@pytest.mark.parametrize(("problem", "count"), [(LIMITED, 4), (COVER, 11)], ids=["limited", "cover"])
def test_it_is_solved_and_bounded(problem, count):
    optimum, sign = by_enumeration(problem, count), 1 if problem.sense == "max" else -1
    for method in ("auto", "cbc"):
        result = kpmodels.solve(problem, method)
        assert (result.status, result.objective) == ("optimal", optimum)
    assert "optimal" in str(result)
    bounds = kpmodels.bounds(problem)
    assert bounds[0].relaxation == "linear"
    assert all(sign * (bound.value - optimum) >= -1e-9 for bound in bounds)
    assert not kpmodels.compare(problem).wrong


def test_its_own_relaxation_and_random_class():
    assert "lagrangian(limit)" in [bound.relaxation for bound in kpmodels.bounds(LIMITED)]
    problem = kpmodels.generate("limited", "plain", 8)
    assert kpmodels.solve(problem).objective == by_enumeration(problem, 8)


@pytest.mark.parametrize(("problem", "ending"), [(LIMITED, "json"), (LIMITED, "csv"), (COVER, "json")])
def test_it_is_written_and_read(problem, ending, tmp_path):
    kpmodels.write(problem, path := tmp_path / f"a.{ending}")
    assert kpmodels.read(path) == problem
    result = kpmodels.solve(kpmodels.read(path))
    kpmodels.write_plan(result, tmp_path / "plan.csv")
    assert [int(line[-1]) for line in (tmp_path / "plan.csv").read_text().split()[1:]] == result.x.tolist()


def test_what_it_lacks_is_one_clear_error(tmp_path):
    with pytest.raises(kpmodels.UsageError, match="has no table; use json"):
        kpmodels.write(COVER, tmp_path / "a.csv")
    with pytest.raises(kpmodels.UsageError, match="cannot hold a limited"):
        kpmodels.write(LIMITED, tmp_path / "a.kp")


def test_it_has_a_picture_and_a_card():
    pytest.importorskip("matplotlib")
    assert "11 entries" in kpmodels.plots.solution(kpmodels.solve(COVER)).get_title("left")
    assert "11 costs" in COVER._repr_html_()


def test_a_key_is_not_taken_twice():
    other = dataclass(frozen=True, eq=False, repr=False)(type("Other", (Cover,), {"key": "kp"}))
    with pytest.raises(kpmodels.UsageError, match="'kp' is taken"):
        register_problem(other)
    with pytest.raises(kpmodels.UsageError, match="a key of its own"):
        register_problem(type("Same", (Cover,), {}))


@pytest.mark.parametrize("x", [[1, 1], [1] * 12, [-9] + [1] * 10, [0.5] * 11, "all", 7])
def test_its_check_sees_only_what_fits_its_model(x):
    with pytest.raises(kpmodels.InfeasibleSolutionError):
        kpmodels.solve(COVER, lambda _: x)


def test_its_objective_is_reported_as_ours_are():
    assert type(kpmodels.solve(COVER).objective) is int
    result = kpmodels.solve(Cover([0.1, 0.2, 0.7], [[0], [1], [0, 1]]))
    assert (result.status, result.objective) == ("optimal", 0.3)


def test_a_model_that_disagrees_with_the_check_proves_nothing():
    def undervalued(problem):
        return limited_model(replace(problem, profits=problem.profits - 45))

    register_problem(Limited, formulations=undervalued)
    for method in ("highs", "cbc"):
        result = kpmodels.solve(LIMITED, method)
        assert (result.status, result.bound) == ("feasible", None)
        assert "worth more than its model says" in result.message


def test_a_model_of_another_shape_or_sense_is_refused():
    def with_a_gap(_):
        lp = pulp.LpProblem("gap")
        lp += pulp.lpSum(lp.add_variable(name, cat="Binary") for name in ("x_0", "x_2"))
        return lp

    register_problem(Cover, formulations=with_a_gap)
    with pytest.raises(kpmodels.UsageError, match="have no gap"):
        kpmodels.solve(Cover([1, 0, 1], [[0], [], [1]]))
    register_problem(Cover, formulations=lambda _: kpmodels.formulate(kpmodels.Knapsack([1], [1], 1)))
    with pytest.raises(kpmodels.UsageError, match="is min, but that of its formulation is max"):
        kpmodels.solve(Cover([1], [[0]]))


def test_a_subclass_is_not_solved_as_its_parent():
    class Doubled(kpmodels.Knapsack):
        def exact_value(self, x):
            return 2 * super().exact_value(x)

    with pytest.raises(kpmodels.UsageError, match="needs a key of its own"):
        kpmodels.solve(Doubled([1], [1], 1))
    with pytest.raises(kpmodels.UsageError, match="needs a Knapsack"):
        u2(LIMITED)


def test_a_method_that_takes_no_rules_says_so():
    with pytest.raises(kpmodels.UsageError, match="'greedy' takes no side rules"):
        kpmodels.solve(kpmodels.with_rules(kpmodels.Knapsack([1], [1], 1), at_most=1), "greedy")
