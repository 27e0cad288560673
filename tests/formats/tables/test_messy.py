"""A file as people save it gives the problem of the clean one."""

import unicodedata

import pytest

import kpmodels
from kpmodels.problems.generating import template

CLEAN = "item,profit,weight\nnew roof,1200.5,1500\ncafé,80,20.25\nlift,-3,7\n"
PROBLEM = kpmodels.Knapsack([1200.5, 80, -3], [1500, 20.25, 7], 1510, names=["new roof", "café", "lift"])
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")

MESSY = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    **{repr(end): CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n")},
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "decimal commas": SEMICOLONS,
    "announced delimiter": f"sep=;\n{SEMICOLONS}",
    "thousands": CLEAN.replace("1200.5,1500", '"1,200.50","1,500"'),
    "thousands by points": SEMICOLONS.replace("1200,5;1500", "1.200,50;1.500"),
    "thousands by spaces": SEMICOLONS.replace("1200,5;1500", "1\u202f200,5 €;1 500"),
    "thousands by apostrophes": CLEAN.replace("1500", "CHF 1'500"),
    "accounting": CLEAN.replace("-3", "($3.00)").replace("80", " $ 80.00 "),
    "other signs": CLEAN.replace("-3", "−3").replace("1500", "1.5E+03").replace("80", "８０"),
    "title": f"Bids, by value and cost\nmade on Monday\n\n{CLEAN}",
    "empty rows and spaces": CLEAN.replace("\n", " \n\n,,\n").replace(",", " , "),
    "margins": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "repeated header": CLEAN.replace("lift", "item,profit,weight\nlift"),
    "other words": CLEAN.replace("item,profit,weight", "NAME,Value (k€),Costs [k€]"),
    "extra columns": "id,size,note,project,value per kg,value\n"
    '1,1500,"a, b",new roof,1,1200.5\n2,20.25,,café,4,80\n3,7,,lift,0,-3',
    "pasted names": unicodedata.normalize("NFD", CLEAN).replace("new ", "new\xa0"),
}


@pytest.mark.parametrize("name", MESSY)
def test_the_clean_result(read, name):
    assert read(MESSY[name], capacity=1510) == PROBLEM


@pytest.mark.parametrize(
    "text",
    [
        f"Budget,1510\n{CLEAN}",
        f"# capacity: 1510\n{CLEAN}",
        f"{CLEAN}\nBudget,,1510",
        CLEAN.replace("weight", "weight,capacity").replace("1500", "1500,1510"),
    ],
)
def test_the_capacity_in_the_file(read, text):
    assert read(text) == PROBLEM
    assert read(text, capacity=9).capacity == 9


def test_another_code_page(read, caplog):
    data = CLEAN.replace("café", "żółw").encode("cp1250")
    assert read(data, capacity=1, encoding="cp1250").names[1] == "żółw"
    assert not caplog.messages
    read(data, capacity=1)
    assert "--encoding" in caplog.text


@pytest.mark.parametrize(
    "columns", [{"value": "nutzen", "cost": "Kosten"}, {"profit": "B", "weight": "C", "name": "Was"}]
)
def test_columns_by_option(read, columns):
    text = "Liste\n" + CLEAN.replace("item,profit,weight", "Was,Nutzen,Kosten (€)")
    assert read(text, capacity=1510, columns=columns) == PROBLEM


def test_resources_without_a_second_table(read):
    rows = "roof,60,10,15\nboiler,100,20,10\nwindows,120,30,35\nlift,70,25,12\n"
    text = f"item,profit,money,hours\n{rows}"
    for capacity in ({"money": 50, "hours": 40}, "money=50,hours=40", [50, 40]):
        assert read(text, problem="mdkp", capacity=capacity) == template("mdkp")
    assert read(f"{text}capacity,,50,40", problem="mdkp") == template("mdkp")


@pytest.mark.parametrize(
    "side",
    [
        "capacity,resource\n50,money\n40,hours\n",
        "Limits\nNo.,Resource,Unit,Available\n1,money,k€,50\n2,hours,h,40\n",
    ],
)
def test_a_second_table_with_its_columns_in_any_order(read, side):
    items = "item,profit,money,hours\nroof,60,10,15\nboiler,100,20,10\nwindows,120,30,35\nlift,70,25,12\n"
    for text in (f"{items}\n{side}", f"{side}\n{items}"):
        assert read(text, problem="mdkp") == template("mdkp")


def test_a_row_for_each_item_and_agent(read):
    text = "job,machine,cost,size\na,x,1,5\nb,y,4,8\nb,x,3,7\na,y,2,6\n"
    problem = read(text, problem="gap", capacity={"y": 9, "x": 8})
    assert (problem.sense, problem.profits.tolist()) == ("min", [[2, 4], [1, 3]])
    with pytest.raises(kpmodels.InvalidProblemError, match=r"cell A2.*'a' has no row for the agent 'y'"):
        read(text.replace("a,y,2,6", ""), problem="gap", capacity=[8, 9])


def test_periods_go_by_their_numbers(read):
    problem = read("year,value,cost\nY10,1,1\nY9,2,2\n", problem="bmpk", capacity=[3, 4])
    assert (list(problem.period_names), problem.periods.tolist()) == (["Y9", "Y10"], [1, 0])


def test_frames_as_pandas_makes_them(tmp_path):
    pandas = pytest.importorskip("pandas")
    (tmp_path / "a.csv").write_text(CLEAN, "utf-8")
    frame = pandas.read_csv(tmp_path / "a.csv")
    for each in (frame, frame.set_index("item"), frame.astype(str), frame.convert_dtypes()):
        before = each.copy()
        assert kpmodels.read(each, capacity=1510) == PROBLEM
        assert each.equals(before)
    frame.loc[1, "weight"] = None
    with pytest.raises(kpmodels.InvalidProblemError, match="row 1, column 'weight': the weight is empty"):
        kpmodels.read(frame, capacity=1510)
