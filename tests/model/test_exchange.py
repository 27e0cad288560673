"""PuLP, LP and MPS: in, out and round. CI runs this under PuLP 3.3 and 4."""

import highspy
import numpy as np
import pulp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array

import kpmodels
from kpmodels import Knapsack, Model, formulate, generate, solve
from kpmodels.backends.cbc import cbc_path
from kpmodels.model.block import blocks_from_names

NAMES = st.one_of(
    st.sampled_from(
        [
            "a b",
            "a_b",
            "a-b",
            "end",
            "free",
            "e1",
            "inf",
            "st",
            "RHS",
            "objective",
            "1",
            "x[1]",
            "x_1",
            "MARKER",
        ]
    ),
    st.text(min_size=1, max_size=5),
    st.integers(0, 9).map(lambda last: "long" * 80 + str(last)),
)
NUMBERS = st.sampled_from([0, 0, 1, -1, 3, 0.1, -2.5, 1 / 3, 123456789012345, 1e-7])
SIDES = st.tuples(st.sampled_from([-np.inf, -3.3, 0, 1]), st.sampled_from([1, 7.1, np.inf]))


@st.composite
def models(draw):
    columns, rows = (draw(st.lists(NAMES, min_size=least, max_size=4, unique=True)) for least in (1, 0))

    def array(elements, count):
        return np.array([draw(elements) for _ in range(count)], float)

    bounds, sides = array(SIDES, len(columns)), array(SIDES, len(rows)).reshape(-1, 2)
    return Model(
        name=draw(NAMES),
        sense=draw(st.sampled_from(["max", "min"])),
        objective=array(NUMBERS, len(columns)),
        constant=draw(NUMBERS),
        matrix=csr_array(array(NUMBERS, len(rows) * len(columns)).reshape(len(rows), len(columns))),
        row_lower=sides[:, 0],
        row_upper=sides[:, 1],
        lower=bounds[:, 0],
        upper=bounds[:, 1],
        integer=array(st.booleans(), len(columns)).astype(bool),
        variables=blocks_from_names(columns),
        rows=blocks_from_names(rows),
    )


def inequalities(model):
    rows = model.matrix.toarray()
    pairs = [*zip(rows, model.row_upper, strict=True), *zip(-rows, -model.row_lower, strict=True)]
    return sorted((*row, side) for row, side in pairs if side < np.inf)


@pytest.mark.parametrize("way", ["lp", "mps", "pulp"])
@given(model=models())
def test_any_model_survives_a_round_trip(tmp_path_factory, way, model):
    if way == "pulp":
        back = Model.from_pulp(model.to_pulp())
    else:
        path = tmp_path_factory.mktemp("trip") / f"m.{way}"
        model.write(path)
        back = kpmodels.read(path)
    assert (back.sense, back.constant) == (model.sense, model.constant)
    for name in ("objective", "lower", "upper", "integer"):
        assert getattr(back, name).tolist() == getattr(model, name).tolist()
    assert inequalities(back) == inequalities(model)


@pytest.mark.parametrize("ending", ["lp", "mps"])
@settings(max_examples=30)
@given(model=models())
def test_highs_reads_our_files_as_we_do(tmp_path_factory, ending, model):
    path = tmp_path_factory.mktemp("peer") / f"m.{ending}"
    model.write(path)
    ours, highs = Model.read(path), highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    lp = highs.getLp()
    assert (lp.sense_ == highspy.ObjSense.kMaximize, lp.offset_) == (ours.sense == "max", ours.constant)
    assert np.array_equal(
        [lp.col_cost_, lp.col_lower_, lp.col_upper_], [ours.objective, ours.lower, ours.upper]
    )
    assert (list(lp.row_lower_), list(lp.row_upper_)) == (ours.row_lower.tolist(), ours.row_upper.tolist())
    assert sorted(lp.a_matrix_.value_) == sorted(ours.matrix.data)
    assert ([bool(int(kind)) for kind in lp.integrality_] or [False] * lp.num_col_) == ours.integer.tolist()


@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_blocks_survive_a_file(tmp_path, ending):
    model = formulate(generate("gap", "c", n=12, agents=3))
    model.write(tmp_path / f"m.{ending}")
    back = Model.read(tmp_path / f"m.{ending}")
    assert {name: block.shape for name, block in (back.variables | back.rows).items()} == {
        "x": (3, 12),
        "capacity": (3,),
        "assignment": (12,),
    }
    assert solve(back).objective == solve(model).objective


def users_model(sense=pulp.LpMaximize):
    lp = pulp.LpProblem("mine", sense)
    x = {(i, j): lp.add_variable(f"x_{i}_{j}", 0, 3, pulp.LpInteger) for i in (1, 2) for j in (9, 10)}
    shift = lp.add_variable("shift")
    lp += pulp.lpSum((i + j) * variable for (i, j), variable in x.items()) - shift + 100
    for i in (1, 2):
        lp += x[i, 9] + x[i, 10] <= 4, f"assign[{i}]"
        for j in (9, 10):
            lp += x[i, j] >= i - 1, f"least[{i}, {j}]"
    lp += shift == x[1, 9] - 2
    return lp


def test_blocks_come_from_a_users_names():
    model = Model.from_pulp(users_model())
    assert {name: block.shape for name, block in model.rows.items()} == {
        "assign": (2,),
        "least": (2, 2),
        "row": (1,),
    }
    assert len(model.find_rows(["assign[2]", "least"])) == 5
    result = solve(model, "cbc")
    assert (result.status, result.objective, result.values["x"].tolist()) == (
        "optimal",
        191,
        [[1, 3], [1, 3]],
    )


@pytest.mark.parametrize("sense", [pulp.LpMaximize, pulp.LpMinimize])
@pytest.mark.parametrize("writer", ["writeLP", "writeMPS", "with_objsense"])
def test_pulps_own_files_keep_their_sense(tmp_path, sense, writer):
    lp, path = users_model(sense), str(tmp_path / "file")
    lp.writeMPS(path, with_objsense=True) if writer == "with_objsense" else getattr(lp, writer)(path)
    model, direct = kpmodels.read(path), Model.from_pulp(lp)
    assert model.sense == direct.sense
    assert solve(model).objective - model.constant == solve(direct).objective - 100


def test_constraints_added_in_plain_pulp_still_map_back():
    problem = generate("mckp", "weak", n=12, group_size=3)
    lp = formulate(problem).to_pulp()
    x, extra = lp.blocks["x"], lp.add_variable("extra", 0, 1, pulp.LpInteger)
    lp += x[10, 2] + x[2, 0] == 1 + extra, "pair"
    lp += extra >= 1, "both"
    model = Model.from_pulp(lp)
    result = solve(model)
    choices = model.decode(result)
    assert (choices[10], choices[2], problem.evaluate(choices)) == (2, 0, result.objective)
    lp.solve(pulp.COIN_CMD(path=cbc_path(), msg=False))
    assert pulp.value(lp.objective) == pytest.approx(result.objective)


def test_pulp_problems_without_an_objective_or_with_twins():
    lp = pulp.LpProblem("twins")
    first = lp.add_variable("x", 0, 1)
    lp += first >= 0.5
    assert solve(Model.from_pulp(lp)).objective == 0
    lp += first + lp.add_variable("x", 0, 2) <= 2
    with pytest.raises(kpmodels.InvalidProblemError, match="two variables are called 'x'"):
        Model.from_pulp(lp)


def test_item_names_never_reach_a_file(tmp_path):
    model = formulate(Knapsack([1, 2], [1, 1], 1, names=["End\n", "End\n"], name="a\nEnd"))
    model.write(tmp_path / "m.lp")
    assert solve(Model.read(tmp_path / "m.lp")).objective == 2


def test_a_bare_variable_as_pulps_objective():
    lp = pulp.LpProblem("bare", pulp.LpMaximize)
    x = lp.add_variable("x", 0, 4)
    lp += 2 * x <= 5
    lp.objective = x
    assert kpmodels.relaxations.linear(Model.from_pulp(lp)).value == 2.5


@pytest.mark.parametrize(
    "category", ["Continuous", "continuous", "Integer", "integer", "Binary", "binary", None]
)
def test_a_category_means_what_it_does_in_pulp(category):
    lp = pulp.LpProblem("m", pulp.LpMaximize)
    lp += 1 * (variable := lp.add_variable("v", 0, 2.5, category))
    model = kpmodels.Model.from_pulp(lp)
    assert model.integer.any() == bool(lp.isMIP())
    whole = int(variable.upBound)  # PuLP 3 lowers a binary's bound to 1, and PuLP 4 does not
    assert kpmodels.solve(model).objective == (whole if category in ("Integer", "Binary") else 2.5)
