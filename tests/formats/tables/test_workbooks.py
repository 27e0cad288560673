"""What only a workbook has: formulas, sheets, types of cells, and room for abuse."""

import datetime
import sys

import pytest

import kpmodels
from tests.cases import ROOT
from tests.formats.tables.workbook import number, row, text, workbook
from tests.formats.test_limits import read_under_caps

openpyxl = pytest.importorskip("openpyxl")

ITEM = row(text("a"), number(5), number(1))


def test_the_sample():
    problem = kpmodels.read(ROOT / "examples/data/capital-projects.xlsx", totals="skip")
    assert (problem.capacity, problem.weights.sum(), problem.profits.sum()) == (
        1_750_000,
        4_403_300,
        6_470_000,
    )


def test_formulas_give_their_stored_values(read):
    rows = row(text("a"), number(0, "1-1"), number("0.30000000000000004", "0.1+0.2"))
    assert read(workbook(rows)) == kpmodels.Knapsack([0], [0.3], 50, names=["a"])


@pytest.mark.parametrize(
    ("cells", "settings", "place"),
    [
        ([text("a"), number(5), number("", "B3")], "", "C3"),
        ([text("a"), number(5), number(0, "B3")], '<calcPr fullCalcOnLoad="1"/>', "C3"),
        ([number("", "A1"), number(5), number(1)], "", "A3"),
    ],
)
def test_a_formula_without_a_value_is_not_an_empty_cell(read, cells, settings, place):
    with pytest.raises(kpmodels.InvalidProblemError, match=f"cell {place}: .*without a stored value"):
        read(workbook(row(*cells), settings=settings), empty="zero")


def test_a_wrong_declared_size_loses_no_row(read):
    assert read(workbook(ITEM * 2, before='<dimension ref="A1:B2"/>')).weights.tolist() == [1, 1]


def test_a_row_out_of_order_is_not_dropped(read):
    with pytest.raises(kpmodels.InvalidProblemError, match="row 3 is stored after row 4"):
        read(workbook("".join(ITEM.replace("<row ", f'<row r="{at}"') for at in (4, 3))))


@pytest.mark.parametrize("attributes", ['hidden="1"', 'r="4" ht="0"'])
def test_hidden_rows_need_a_word(read, attributes):
    data = workbook(ITEM + row(text("b"), number(5), number(1), attributes=attributes))
    with pytest.raises(kpmodels.InvalidProblemError, match=r"cell A4: this row is hidden.*--hidden skip"):
        read(data)
    assert (read(data, hidden="skip").names, read(data, hidden="keep").names) == (("a",), ("a", "b"))


def test_too_many_rows_are_refused_before_any_is_parsed(read, monkeypatch):
    monkeypatch.delattr(openpyxl, "load_workbook")
    rows = "".join(f"<row>{at}</row>" for at in range(2**20))
    with pytest.raises(kpmodels.InvalidProblemError, match="limit of 1,048,576"):
        read(workbook(rows))


@pytest.mark.parametrize(
    "formula", ["SUMPRODUCT(C3:C4,D3:D4)", "SUBTOTAL(109,Bids[weight])", "MAX($C$3:$C$4)"]
)
def test_a_formula_over_its_own_column_makes_a_row_of_totals(read, formula):
    data = workbook(
        ITEM
        + row(text("b"), number(7), number(3, "SUM(E4:F4)"))
        + row(text("z"), number(9), number(2, formula))
    )
    with pytest.raises(kpmodels.InvalidProblemError, match=r"cell A5.*formulas sum up"):
        read(data)
    assert read(data, totals="skip").names == ("a", "b")


def saved(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for cells in rows:
            sheet.append(cells)
    book.save(path)
    return path


def test_another_list_keeps_its_settings_to_itself(tmp_path, caplog):
    old = [["problem", "ukp"], ["Budget", 40], ["Project", "Capex", "NPV"], ["a", 1, 1]]
    path = saved(tmp_path / "a.xlsx", old=old, new=[["Project", "Cost", "Value"], ["b", 2, 2]])
    with pytest.raises(kpmodels.InvalidProblemError, match="the capacity is missing"):
        kpmodels.read(path, sheet="new")
    assert kpmodels.read(path, sheet="new", capacity=9) == kpmodels.Knapsack([2], [2], 9, names=["b"])
    assert kpmodels.read(path, capacity=9).names == ("b",)
    assert "not used: the sheet 'old'" in caplog.text


def test_a_sheet_of_budgets_is_no_list_of_items(tmp_path):
    items, budgets = (
        [["Item", "Cost", 2026, 2027], ["a", 5, 9, 8]],
        [["Period", "Budget"], [2026, 3], [2027, 4]],
    )
    path = saved(tmp_path / "a.xlsx", items=items, budgets=budgets)
    assert kpmodels.read(path, problem="mpr").budgets.tolist() == [3, 4]


def test_the_items_of_another_sheet_are_no_second_table(tmp_path):
    header = ["job", "machine", "profit", "size", "capacity"]
    path = saved(tmp_path / "a.xlsx", low=[header, ["a", "x", 1, 5, 5]], high=[header, ["a", "x", 1, 5, 9]])
    assert kpmodels.read(path, problem="gap", sheet="low").capacities.tolist() == [5]


def test_two_sheets_could_hold_the_items(tmp_path):
    book = openpyxl.Workbook()
    for title, weight in (("old", datetime.date(2030, 5, 1)), ("new", 2), ("truth", True)):
        book.create_sheet(title).append(["profit", "weight"])
        book[title].append([1, weight])
    book.save(path := tmp_path / "a.xlsx")
    assert kpmodels.read(path, capacity=1, sheet="New").weights.tolist() == [2]
    for sheet, cause in ((None, "--sheet"), ("old", "cell B2.*is a date"), ("truth", "cell B2.*True")):
        with pytest.raises(kpmodels.InvalidProblemError, match=cause):
            kpmodels.read(path, capacity=1, sheet=sheet)


def hostile_files():
    def weighing(cell):
        return workbook(row(text("a"), number(5), cell))

    nested = "".join(f'<!ENTITY e{at + 1} "{f"&e{at};" * 10}">' for at in range(9))
    return {
        "bomb": (workbook(" " * 10**7), "200 times the size of the file"),
        "entities": (
            workbook(row(text("&e9;")), prolog=f'<!DOCTYPE a [<!ENTITY e0 "a">{nested}]>'),
            "entities",
        ),
        "shared text": (
            workbook(row('<c t="s"><v>0</v></c>') * 9000, shared=[" " + "a" * 10**6]),
            "its text",
        ),
        "far row": (workbook(row(number(1), attributes=f'r="{10**12}"')), "limit of 1,048,576"),
        "far columns": (workbook(row('<c r="XFD3"/>') * 9000), "delete the unused columns"),
        "declared size": (workbook(ITEM, before='<dimension ref="A1:XFD1048576"/>'), "Knapsack"),
        "merged": (
            workbook(ITEM, after='<mergeCells><mergeCell ref="D1:XFD1048576"/></mergeCells>'),
            "Knapsack",
        ),
        "exponent": (weighing(number("1e999999999")), "cell C3"),
        "digits": (weighing(number("9" * 200_000)), "damaged"),
        "nesting": (workbook(ITEM, after="<a>" * 100_000), "damaged"),
        "cut off": (workbook(ITEM)[:-30], "damaged"),
        "old": (b"\xd0\xcf\x11\xe0" + bytes(100), "damaged or has a password"),
        "cells.csv": (b"profit,weight\n" + b"," * (5 * 10**7), "more cells than the limit"),
        "long cell.csv": (b"profit,weight\n1," + b"9" * 200_000, "longer than the limit"),
    }


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
def test_hostile_tables_under_caps(tmp_path):
    files = hostile_files()
    for name, (data, _) in files.items():
        (tmp_path / name).write_bytes(data)
    found, child = read_under_caps(tmp_path, dict.fromkeys(files))
    assert found.keys() == files.keys(), child.stderr
    assert {name: said for name, said in found.items() if files[name][1] not in said or len(said) > 600} == {}
