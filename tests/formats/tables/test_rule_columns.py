"""Columns of rules give the problem that `with_rules` does."""

import pytest

import kpmodels
from tests.formats.tables.test_unused import BIDS, NUMBERED, before, beside

CODED = before(BIDS, "Ref", "P-1", "P-2", "P-3", "P-4")
CASES = [
    (beside(BIDS, "Mandatory", "1.0", "", "0.0", ""), {"include": [0]}),
    (beside(NUMBERED, "Requires", "", "1.0", "#2", ""), {"requires": [(1, 0), (2, 1)]}),
    (beside(BIDS, "Mutually exclusive", "A", "A", "keine", "keine"), {"conflicts": [(0, 1)]}),
    (beside(BIDS, "Mandatory", "", "Yes", "no", "x"), {"include": [1, 3]}),
    (beside(BIDS, "Must do?", "TRUE", "FALSE", "FALSE", "-"), {"include": [0]}),
    (before(BIDS, "Required", 0, 1, 0, 0), {"include": [1]}),
    (
        beside(BIDS, "Depends on", "lift", "none", "", '"Roof, Boiler"'),
        {"requires": [(0, 2), (3, 0), (3, 1)]},
    ),
    (beside(CODED, "Prerequisites", "P-2 and P-3", "", "", "Roof"), {"requires": [(0, 1), (0, 2), (3, 0)]}),
    (beside(NUMBERED, "Requires", 3, 0, "", "1;2"), {"requires": [(0, 2), (3, 0), (3, 1)]}),
    (beside(BIDS, "Either-or group", "Site A", "site a", "", "Site A"), {"conflicts": [(0, 1, 3)]}),
    (beside(NUMBERED, "Either/or", 2, 2, 1, 1), {"conflicts": [(0, 1), (2, 3)]}),
    (beside(NUMBERED, "Either or", 4, "", "", 1), {"conflicts": [(0, 3)]}),
    (beside(BIDS, "Mutually exclusive", "", "Roof", "Roof", ""), {"conflicts": [(0, 1), (0, 2)]}),
]


@pytest.mark.parametrize(("text", "rules"), CASES)
def test_the_rules_are_applied(read, caplog, text, rules):
    assert read(text, capacity=90) == kpmodels.with_rules(read(BIDS, capacity=90), **rules)
    assert "applying" in caplog.text


def test_any_column_can_be_named(read):
    text = beside(
        beside(beside(BIDS, "A1", "", "", "ja", ""), "B1", "Lift", "", "", ""), "C1", "", "g", "", "g"
    )
    problem = read(text, capacity=90, columns={"mandatory": "A1", "requires": "B1", "either-or": "C1"})
    assert (problem.include, problem.requires, problem.conflicts) == ((2,), ((0, 2),), ((1, 3),))


def test_a_merged_cell_counts_for_all_its_rows(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for line in beside(beside(BIDS, "Mandatory", "x", "", "", ""), "Either-or", "", "", "A", "").splitlines():
        book.active.append(line.split(","))
    book.active.merge_cells("D2:D3")
    book.active.merge_cells("E4:E5")
    book.save(tmp_path / "a.xlsx")
    problem = kpmodels.read(tmp_path / "a.xlsx", capacity=90)
    assert (problem.include, problem.conflicts) == ((0, 1), ((2, 3),))


def test_an_empty_column_makes_no_rule(read):
    assert read(beside(BIDS, "Mandatory", "", "no", "", ""), capacity=90) == read(BIDS, capacity=90)


def test_rules_follow_items_into_their_groups(read):
    text = "group,item,value,cost,mandatory\na,p,9,1,\nb,q,9,1,\na,r,1,1,x\nb,s,1,1,"
    assert kpmodels.solve(read(text, problem="mckp", capacity=9), "highs").objective == 10


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (beside(BIDS, "Mandatory", "", "maybe", "", ""), "cell D3.*'maybe' is not plainly yes or no"),
        (beside(BIDS, "Mandatory", "✓", "x", "", ""), "cell D3.*not plainly"),
        (beside(BIDS, "Depends on", "Boyler", "", "", ""), "cell D2.*did you mean 'boiler'"),
        (beside(BIDS, "Depends on", "Boiler or Lift", "", "", ""), "cell D2.*unknown item"),
        (beside(BIDS, "Depends on", 2, "", "", ""), "cell D2.*unknown item"),
        (beside(BIDS, "Depends on", "", "", "Roof", "").replace("Doors", "Roof"), "cell D4.*several rows"),
        (beside(BIDS, "Either-or", "Boyler", "Rof", "", ""), "cell D2.*is no item"),
        (beside(BIDS, "Either-or", "A", "", "", ""), "cell D2.*no other row"),
        (beside(BIDS, "Either-or", "A", "A", "TBD", "TBD"), "cell D4.*hardly"),
        (beside(BIDS, "Depends on", "Lift/Doors", "", "", ""), "cell D2.*unknown item"),
    ],
)
def test_a_rule_in_doubt_stops(read, text, cause):
    with pytest.raises(kpmodels.InvalidProblemError, match=cause):
        read(text, capacity=90)
