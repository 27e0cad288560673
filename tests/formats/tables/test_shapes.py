"""Lengths with units, headers of two rows or none, and numbers beside the table."""

from fractions import Fraction

import numpy as np
import pytest

import kpmodels


def cuts(read, title, cells, capacity, top=""):
    rows = "".join(f"p{at};{cell}\n" for at, cell in enumerate(cells))
    problem = read(f"{top}part;{title}\n{rows}", problem="bpp", capacity=capacity)
    return problem.weights.tolist(), problem.capacity


@pytest.mark.parametrize(
    ("title", "cells", "capacity", "expected"),
    [
        ("length", ["23 1/2", "23½", "23-3/4", "¾", "1 ⅛"], 96, ([23.5, 23.5, 23.75, 0.75, 1.125], 96)),
        ("length", ['34.5"', "36", "2' 6 1/2\"", "7 in", "8″"], "8'", ([34.5, 36, 30.5, 7, 8], 96)),
        ("length", ["600 mm", "450mm", "1 200 mm"], 2400, ([600, 450, 1200], 2400)),
        ("length", ["600 mm", "1.2 m", "45 cm"], "2.4 m", ([600, 1200, 450], 2400)),
        ("Length (mm)", ["600", "1,2 m", "1 in"], 2400, ([600, 1200, 25.4], 2400)),
        ("length_cm", ["60", "120"], "2.4m", ([60, 120], 240)),
        ("length", ["600"], "2400 mm", ([600], 2400)),
        ("length", ["1 1/3"], 2, ([Fraction(4, 3)], 2)),
    ],
)
def test_lengths(read, title, cells, capacity, expected):
    assert cuts(read, title, cells, capacity) == expected


@pytest.mark.parametrize("top", ["Capacity;2.4 m\n", "Stock length (m);2.4\n", "Capacity;240;cm\n"])
def test_a_stated_capacity_is_converted(read, top):
    assert cuts(read, "Length (mm)", ["600"], None, top) == ([600], 2400)


@pytest.mark.parametrize(
    ("title", "cells", "capacity", "top", "cause"),
    [
        ("length", ["600 mm", "1.2 m"], 2400, "", "cell B3.*give the capacity its unit"),
        ("length", ["1.2 m", "450"], 6, "", "cell B3.*has no unit"),
        ("length", ["600"], "2.4 m", "", "name no unit of length"),
        ("length", ["600"], None, "Capacity (m);2.4\n", "names no unit of length"),
        ("cost", ["1.2m"], 5_000_000, "", "metres or millions"),
        ("Cost (€)", ["1"], None, "Budget (k€);5\n", "given in 'k€'"),
        ("Cost (€)", ["1"], None, "Budget ($);5\n", "given in '\\$'"),
        ("Weight (kg)", ["1"], None, "Capacity (t);5\n", "given in 't'"),
        ("Cost (k€)", ["1"], None, "Budget;€5000\n", "given in '€'"),
        ("Cost (k€)", ["1"], "€5000", "", "in €"),
    ],
)
def test_units_in_doubt(read, title, cells, capacity, top, cause):
    with pytest.raises(kpmodels.KpmodelsError, match=cause):
        cuts(read, title, cells, capacity, top)


def test_a_comma_in_the_capacity(read):
    points, commas = "value,cost\n3,4\n", "value;cost\n3;4,5\n"
    assert (
        read(commas, capacity="12,5").capacity == read(points, capacity="12,5", decimal=",").capacity == 12.5
    )
    assert read(points, capacity="1,750,000").capacity == 1_750_000
    for text, capacity in ((points, "12,5"), (points, "4800,6000"), (commas, "4800,6000")):
        with pytest.raises(kpmodels.UsageError, match="may be two numbers"):
            read(text, capacity=capacity)
    assert read(commas, problem="multiple-kp", capacity="12,5;7").capacities.tolist() == [12.5, 7]
    with pytest.raises(kpmodels.UsageError, match="two ways"):
        read(commas, problem="multiple-kp", capacity="1.200;7")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("52\n31\n18\n", {}),
        ("My boxes\n\n52\n31\n18\n", {}),
        ("Cuts for the shed\n52\n31\n18\n", {}),
        ("52,0\n31\n18,0\n", {"decimal": "comma"}),
        ("capacity,100\n52\n31\n18\n", {}),
        ("job,52\nbox,31\nbag,18\n", {}),
        ("1,52\n2,31\n3,18\n", {"columns": {"weight": "B"}}),
    ],
)
def test_a_list_without_a_header(read, tmp_path, text, options):
    problem = read(text, problem="bpp", capacity=100, **options)
    assert problem.weights.tolist() == [52, 31, 18]
    kpmodels.write_plan(kpmodels.solve(problem, "highs"), tmp_path / "plan.csv")
    assert len((tmp_path / "plan.csv").read_text().splitlines()) == 4


def test_bare_columns_are_named_by_letter(read):
    text = "post,1850,7\nrail,1240,12\n"
    with pytest.raises(kpmodels.InvalidProblemError, match="--column weight=B --column demand=C"):
        read(text, problem="bpp", capacity=4800)
    with pytest.raises(kpmodels.InvalidProblemError, match="--column demand=C"):
        read(text, problem="bpp", capacity=4800, columns={"weight": "B"})
    assert read(
        text, problem="bpp", capacity=4800, columns={"weight": "B", "demand": "C"}
    ).demands.tolist() == [7, 12]


ROWS = "roof,60,10,15\nlift,70,25,12\n"
YEARS = kpmodels.MultidimensionalKnapsack(
    [60, 70], [[10, 25], [15, 12]], [30, 20], names=["roof", "lift"], resource_names=["2027", "2028"]
)


@pytest.mark.parametrize(
    ("text", "capacity"),
    [
        (f"Project,NPV,Spend 2027,Spend 2028\n{ROWS}", "2027=30,2028=20"),
        (f"Project,NPV,FY2027 capex,FY2028 capex\n{ROWS}", "2027=30,2028=20"),
        (f"Project,NPV,Spend 2027,Spend 2028\n{ROWS}\nYear,Budget\n2027,30\n2028,20", None),
        (f"Project,NPV,Spend 2027,Spend 2028\n{ROWS}\nFiscal year,Funding\n2027,30\n2028,20", None),
        (f"Year,2027,2028\nBudget,30,20\n\nProject,NPV,Spend 2027,Spend 2028\n{ROWS}", None),
        (f"Project,NPV,Spend,\n,,2027,2028\n{ROWS}", [30, 20]),
        (f"Plan\n,,Cost,\nProject,NPV,2027,2028\n{ROWS}", [30, 20]),
        (f"Project,NPV,Capex,\n,,2027,2028\n{ROWS}", {2027: 30, 2028: 20}),
        (
            "Project,NPV,Cost 2027,Cost 2028,,Year,Budget\nroof,60,10,15,,2027,30\nlift,70,25,12,,2028,20",
            None,
        ),
    ],
)
def test_budgets_by_year(read, text, capacity):
    assert read(text, problem="mdkp", capacity=capacity) == YEARS


@pytest.mark.parametrize(
    "text",
    [
        "item,value,cost,,Budget,30\nroof,60,10\nlift,70,25\n",
        "item,value,cost,Budget:,30\nroof,60,10,,\nlift,70,25,,\n",
        "item,value,cost,Budget: 30\nroof,60,10\nlift,70,25\n",
        "item,value,cost,,Budget: 30\nroof,60,10\nlift,70,25\n",
        "item,value,cost\nroof,60,10,,Budget,30\nlift,70,25,,Total,35\n",
        "item,value,cost,,Budget\nroof,60,10,,30\nlift,70,25,,\n",
        "Bids,,Budget,30\nitem,value,cost\nroof,60,10\nlift,70,25\n",
        "Budget,30\nitem,Figures,\n,value,cost\nroof,60,10\nlift,70,25\n",
        "Budget,30\nitem,value,cost\n,(€),(€)\nroof,60,10\nlift,70,25\n",
    ],
)
def test_a_budget_beside_the_header_and_other_shapes(read, text):
    assert read(text) == kpmodels.Knapsack([60, 70], [10, 25], 30, names=["roof", "lift"])


def test_a_wide_row_of_totals_is_no_matter_of_quotation_marks(read):
    text = "item,value,cost\nroof,60,10\nlift,70,25\nTotal,,130,35\n"
    with pytest.raises(kpmodels.InvalidProblemError, match="--totals skip"):
        read(text, capacity=30)
    assert read(text, capacity=30, totals="skip").names == ("roof", "lift")


def test_counts_as_people_type_them(read):
    assert read("length,qty\n5,4x\n6,2 pcs", problem="bpp", capacity=9).demands.tolist() == [4, 2]


def test_negative_weights_can_be_left_out(read):
    assert read("item,value,cost\na,1,(5)\nb,2,3\nc,4,-1", capacity=9, negative="skip").names == ("b",)


@pytest.mark.parametrize("kind", ["float32", "Float32", "category", "object", "Sparse[float32]"])
def test_short_floats_mean_what_they_print(kind):
    pandas = pytest.importorskip("pandas")
    values = np.array([0.1, 0.2], np.float32)
    costs = (
        pandas.Series(list(values), dtype=object) if kind == "object" else pandas.Series(values).astype(kind)
    )
    assert kpmodels.read(
        pandas.DataFrame({"value": [1, 1], "cost": costs}), capacity=0.3
    ).weights.tolist() == [0.1, 0.2]


@pytest.mark.parametrize(
    "names",
    [
        ("-2", "-1", "0"),
        ("May", "(late)", "_x"),
        ("-1", "0", "1"),
        ("(a)", "(b)", "[c]"),
        ("- a", ": b", "."),
    ],
)
def test_period_names_survive(tmp_path, names):
    problem = kpmodels.MultiPeriodMultidimensionalKnapsack(
        [[3, 2, 1]], [[1]], [[1, 1, 1]], period_names=names
    )
    kpmodels.write(problem, tmp_path / "a.csv")
    assert kpmodels.read(tmp_path / "a.csv") == problem
