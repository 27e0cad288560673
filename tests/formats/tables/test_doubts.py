"""Nothing is guessed silently: an error names the cell and the option, and a note tells what was chosen."""

import pytest

import kpmodels

HEADER = "item,profit,weight\n"

# The text, the cell, the advice, and the weights under each way to follow it.
DOUBTS = {
    "1,200": (f'{HEADER}a,5,"1,200"', "C2", "--decimal", {"point": [1200], "comma": [1.2]}),
    "1.200": ("item;profit;weight\na;5;1.200", "C2", "--decimal", {"point": [1.2], "comma": [1200]}),
    "empty cell": (f"{HEADER}a,5,1\nb,6,", "C3", "--empty", {"zero": [1, 0], "skip": [1]}),
    "dash": (f"{HEADER}a,5,-\nb,6,2", "C2", "--empty", {"zero": [0, 2], "skip": [2]}),
    "accounting dash": (f"{HEADER}a,5, $-   \nb,6, $2.00 ", "C2", "--empty", {"zero": [0, 2], "skip": [2]}),
    "dash in euros": (
        "item;profit;weight\na;5; -   € \nb;6;2 €",
        "C2",
        "--empty",
        {"zero": [0, 2], "skip": [2]},
    ),
    "footnote": (f"{HEADER}a,5,1\n\nSource: the bids", "B4", "--empty", {"skip": [1]}),
    "totals": (f"{HEADER}a,5,1\nTOTAL:,5,1", "A3", "--totals", {"skip": [1], "keep": [1, 1]}),
    "bare sums": (f"{HEADER}a,5,1\nb,6,2\n,11,3", "B4", "--totals", {"skip": [1, 2], "keep": [1, 2, 3]}),
    "subtotal": (f"{HEADER}a,5,1\nSubtotal roads,5,1\nb,6,2", "A3", "--totals", {"skip": [1, 2]}),
    "bare subtotals": (
        f"{HEADER}a,5,1\nb,6,2\n,11,3\nc,1,4\n,1,4\nAll,12,7",
        "B4",
        "--totals",
        {"skip": [1, 2, 4]},
    ),
    "a total on top": (f"{HEADER}Portfolio,12,7\na,5,1\nb,6,2\nc,1,4", "B2", "--totals", {"skip": [1, 2, 4]}),
    "a named total on top": (f"{HEADER}All projects,11,3\na,5,1\nb,6,2", "B2", "--totals", {"skip": [1, 2]}),
    "a rounded total": (f"{HEADER}a,5,40\nb,6,20\nTotal asked,11,61", "B4", "--totals", {"skip": [40, 20]}),
    "subtotals with any name": (
        f"{HEADER}a,5,1\nb,6,2\nNorth,11,3\nc,1,4\nd,2,5\nSouth,3,9\nGrand Total,14,12",
        "A8",
        "--totals",
        {"skip": [1, 2, 4, 5]},
    ),
    "a pivot table": (
        f"{HEADER}North,11,3\na,5,1\nb,6,2\nSouth,3,9\nc,1,4\nd,2,5",
        "B2",
        "--totals",
        {"skip": [1, 2, 4, 5]},
    ),
    "a summary below": (
        f"{HEADER}a,5,1\nb,6,2\nc,1,4\n\nNorth,6,5\nSouth,6,2",
        "B6",
        "--totals",
        {"skip": [1, 2, 4]},
    ),
    "statistics": (
        f"{HEADER}Max,5,1\nb,7,3\nAvg,6,2\nMax,7,3\nCount,2,2",
        "A4",
        "--totals",
        {"skip": [1, 3]},
    ),
    "a total in the first filled column": (
        ",no,item,profit,weight\n,1,a,5,1\n,Total,,9,9",
        "B3",
        "--totals",
        {"skip": [1]},
    ),
    "a total, and an item like one": (
        f"{HEADER}Total station,5,1\nb,6,2\nTotal tools,11,3\nTotal repair,1,4",
        "B4",
        "--totals",
        {"skip": [1, 2, 4]},
    ),
}


@pytest.mark.parametrize("name", DOUBTS)
def test_the_advice_settles_it(read, name):
    text, cell, flag, ways = DOUBTS[name]
    with pytest.raises(kpmodels.InvalidProblemError, match=f"table.csv, cell {cell} ") as raised:
        read(text, capacity=9)
    for way, weights in ways.items():
        assert f"{flag} {way}" in str(raised.value)
        assert read(text, capacity=9, **{flag[2:]: way}).weights.tolist() == weights


def test_items_that_add_up_by_chance_are_items(read):
    for rows in ("a,1,1\nb,2,2\nc,3,3\nd,1,1", "a,1,1\n,1,1\nb,2,5", "a,1,1\nb,2,2\n,3,4\nd,1,1"):
        assert len(read(HEADER + rows, capacity=9).weights) == rows.count("\n") + 1


def test_a_capacity_in_per_cent_is_told_of(read, caplog):
    assert read(f"{HEADER}a,5,1", capacity="50%").capacity == 0.5
    assert "'50%' as hundredths" in caplog.text


@pytest.mark.parametrize(
    "periods",
    [("2030-12-01", "2031-02-01"), ("Q4 2030", "Q1 2031"), ("2030 W9", "2030 W10"), ("9/2030", "10/2030")],
)
def test_dated_periods_come_in_the_order_of_time(read, periods):
    text = f"period,profit,weight\n{periods[1]},1,1\n{periods[0]},1,1"
    assert read(text, problem="bmpk", capacity=[1, 2]).period_names == periods


def test_day_and_month_are_not_guessed(read):
    with pytest.raises(kpmodels.InvalidProblemError, match="cannot tell the order"):
        read("period,profit,weight\n1/2/2030,1,1\n2/1/2030,1,1", problem="bmpk", capacity=[1, 2])


def test_two_columns_could_be_the_weight(read):
    text = "item,value,cost,size\na,5,1,2"
    with pytest.raises(
        kpmodels.InvalidProblemError, match=r"'cost' \(cell C1\) and 'size'.*cost or weight=size"
    ):
        read(text, capacity=9)
    assert read(text, capacity=9, columns={"weight": "size"}).weights.tolist() == [2]


def test_merged_cells_of_a_group(read):
    text = "group,profit,weight\na,1,1\n,2,2\nb,3,3"
    with pytest.raises(kpmodels.InvalidProblemError, match=r"cell A3.*--empty above"):
        read(text, problem="mckp", capacity=9)
    assert read(text, problem="mckp", capacity=9, empty="above").to_dict()["weights"] == [[1, 2], [3]]


def test_merged_cells_and_rows_to_skip(read, caplog):
    text = "group,profit,weight\na,1,1\n,2,2\nb,,3\n,4,4\n\nSource: finance"
    problem = read(text, problem="mckp", capacity=9, empty="above,skip")
    assert problem.to_dict()["weights"] == [[1, 2], [4]]
    assert "leaving out 2 rows with an empty cell: 4, 7" in caplog.text
    with pytest.raises(kpmodels.UsageError, match="rule for empty cells"):
        read(text, empty="zero,skip")


def test_no_table_is_passed_over_silently(read, caplog):
    text = "Project,Cost,NPV\na,1,1\n\nRejected\nProject,Cost,Value\nb,2,2"
    with pytest.raises(kpmodels.InvalidProblemError, match=r"cell A1.*as could the one in row 5"):
        read(text, capacity=9)
    assert read(text, capacity=9, columns={"profit": "Value"}).names == ("b",)
    assert "not used: the table in row 1" in caplog.text


@pytest.mark.parametrize("top", ["Weight list\n", "setting,value\nversion,3\n"])
def test_titles_and_settings_are_no_rival_tables(read, caplog, top):
    assert read(f"{top}capacity,9\n\nid,weight\n1,4", problem="bpp").weights.tolist() == [4]
    assert "not used: the row" in caplog.text


def test_capacities_go_by_the_names_above_them(read, caplog):
    text = "Resource,hours,money\nBudget,5,100\n\nitem,profit,weight money,weight hours\nroof,60,90,4"
    problem = read(text, problem="mdkp")
    assert (problem.weights.tolist(), problem.capacities.tolist()) == ([[4], [90]], [5, 100])
    assert not caplog.text


@pytest.mark.parametrize(
    ("problem", "text", "capacity"),
    [
        ("bmpk", "period,cost,value\n2026,9,8\n\nperiod,budget\n2027,20\n2026,0", None),
        ("bmpk", "period,cost,value\n2026,9,8", "2027=20,2026=0"),
        ("mpr", "cost,profit 2027,profit 2026\n9,8,7", [20, 0]),
        ("mpmkp", "profit 2026,profit 2027,oak\n9,8,7\n\nresource,2027,2026\noak,20,0", None),
    ],
)
def test_years_may_not_run_backwards(read, problem, text, capacity):
    with pytest.raises(kpmodels.InvalidProblemError, match="'2027', '2026' are not in the order of time"):
        read(text, problem=problem, capacity=capacity)


def test_months_may_wrap_around(read, caplog):
    assert read("period,cost,value\n1,9,8", problem="bmpk", capacity="12=5,1=6").budgets.tolist() == [5, 6]
    assert "the periods in the order '12', '1'" in caplog.text


def test_what_is_no_capacity(read, caplog):
    with pytest.raises(kpmodels.InvalidProblemError, match=r"cell A2.*see --target"):
        read(f"Budget,50\nTarget,200\n{HEADER}a,5,1")
    assert read("Target,200\nweight\n1", problem="ssp").capacity == 200
    assert read(f"Budget: 2027\n{HEADER}a,5,1").capacity == 2027
    assert "not a year" in caplog.text
    with pytest.raises(kpmodels.InvalidProblemError, match="given in 'million'"):
        read(f"Budget,1.5,million\n{HEADER}a,5,1")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("a,5,1,200", "cell D2.*put quotation marks"),
        ('a,5,"1', "line 2: a quotation mark is opened"),
        ("a,5,n/a", "cell C2.*'n/a' is not a number"),
        ("a,5,-1", "cell C2.*must not be negative.*--negative skip"),
        ("a,5,$1\nb,5,€1", "cell C3.*one unit"),
        ('a,5,1.5\nb,5,"1,5"', "cell C3.*needs a decimal comma, but '1.5' in cell C2"),
        ("a,5,1e999999999", "cell C2.*1e100"),
    ],
)
def test_a_fault_names_its_place(read, rows, cause):
    with pytest.raises(kpmodels.InvalidProblemError, match=cause):
        read(HEADER + rows, capacity=9)


def test_a_message_holds_no_control_character(read):
    with pytest.raises(kpmodels.InvalidProblemError, match=r"like 'weight \\x1b'"):
        read("profit,weight a\n1,1", problem="mdkp", capacity={"\x1b": 1})


def test_the_capacity_is_missing_or_given_twice(read):
    for top in ("", "budget,1\ncapacity,2\n"):
        with pytest.raises(kpmodels.InvalidProblemError, match="--capacity"):
            read(f"{top}{HEADER}a,1,1")


@pytest.mark.parametrize(
    ("text", "problem", "note"),
    [
        ("item,npv,weight\na,1,1", None, "taking 'npv' as the profit"),
        ("item,value,cost,group\na,1,1,roof", None, "--problem mckp"),
        (f'{HEADER}a,1.5,"1,200"', None, "taking '1,200' as 1200, going by '1.5' in cell B2"),
        (f"{HEADER}a,15%,1", None, "100% is 1"),
        ("item,value,cost per unit\na,1,1", None, "taking 'cost per unit' as the weight"),
        (f"{HEADER}a,5,1\nTotal chosen,3,3", None, "taking 'Total chosen' as an item"),
        (HEADER, None, "there are no items"),
        ("group,value,cost\nRoof,1,1\nroof,1,1", "mckp", "'Roof', 'roof' as two group names"),
    ],
)
def test_a_choice_is_told(read, caplog, text, problem, note):
    read(text, problem=problem, capacity=9)
    assert note in caplog.text
