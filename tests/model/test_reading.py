"""Our readers of LP and MPS files, on what other programs and people write."""

from math import inf

import pytest

import kpmodels
from kpmodels import Knapsack, Model, formulate, solve

LP = r"""\ a comment
MAXIMIZE
 value: 3x + 2 y - 1e-12z + 0.1 w + 0.2 w + 7  \ another
such that
 x + y =< 4
 row_0: -2 <= x - y
        + 1e-15 z <= 5
 fix: w + 1 = 3
BOUNDS
 y free
 -INF <= z <= 1e30
 2 >= w
GENERAL
 x
END
"""
MPS = """* a comment
NAME          MINE
OBJSENSE MAX
ROWS
 N  value
 L  row 0
 G  range
 E  fix
COLUMNS
    MARKER                 'MARKER'                 'INTORG'
    x 1       value                3   row 0                1
    x 1       range                1
    MARKER                 'MARKER'                 'INTEND'
    y         value                2   row 0                1
    y         range               -1
    z         value           -1D-12   range            1e-15
    w         value               .3   fix                  1
RHS
    RHS       value               -7   row 0                4
    RHS       range               -2   fix                  2
RANGES
    RNG       range                7
BOUNDS
 PL BND       x 1
 FR BND       y
 MI BND       z
 UP BND       w                    2
ENDATA
"""
START = "NAME\nROWS\n N obj\n L c\nCOLUMNS\n x obj 1\n"
SMALL = """NAME a
ROWS
 N o
 L {row} {comment}
COLUMNS
 {x} o -1 {comment}
 {x} {row} 1
RHS
 {set} {row} 4 {comment}
ENDATA
* the end
"""


def read(folder, text):
    (folder / "file").write_text(text)
    return kpmodels.read(folder / "file")


@pytest.mark.parametrize("text", [LP, MPS], ids=["lp", "mps"])
def test_every_part_is_read_and_tiny_coefficients_stay(tmp_path, text):
    model = read(tmp_path, text)
    assert (model.sense, model.constant, model.objective.tolist()) == ("max", 7, [3, 2, -1e-12, 0.3])
    assert model.matrix.toarray().tolist() == [[1, 1, 0, 0], [1, -1, 1e-15, 0], [0, 0, 0, 1]]
    assert (model.row_lower.tolist(), model.row_upper.tolist()) == ([-inf, -2, 2], [4, 5, 2])
    assert (model.lower.tolist(), model.upper.tolist()) == ([0, -inf, -inf, 0], [inf, inf, inf, 2])
    assert model.integer.tolist() == [True, False, False, False]


@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_a_model_without_variables(tmp_path, ending):
    formulate(Knapsack([], [], 5)).write(tmp_path / f"m.{ending}")
    model = Model.read(tmp_path / f"m.{ending}")
    assert (model.variable_count, model.row_upper.tolist()) == (0, [5])
    assert (solve(model).status, solve(model).objective) == ("optimal", 0)


def test_an_integer_column_without_bounds_is_binary_in_mps(tmp_path):
    model = read(tmp_path, START.replace("COLUMNS\n", "COLUMNS\n M 'MARKER' 'INTORG'\n") + "ENDATA")
    assert model.binary.tolist() == [True]


@pytest.mark.parametrize(
    ("text", "objective"),
    [
        (SMALL.format(x="x", row="c", set="*RHS*", comment=""), -4),
        (SMALL.format(x="*x", row="*c", set="RHS", comment=""), -4),
        (SMALL.format(x="x", row="c", set="RHS", comment="$ c 9"), -4),
        (SMALL.format(x="$x", row="$c", set="$RHS", comment="$words"), -4),
        (SMALL.format(x="x", row="c", set="", comment="").replace(" L c", "LAZYCONS\n L c"), -4),
        (SMALL.format(x="x", row="c", set="", comment="").replace(" L c", "USERCUTS\n L c"), -4),
        ("max\n x\nst\n c: x <= 9\nLazy Constraints\n l: x <= 4\nend\n\\ the end", 4),
        ("max\n x\nst\n c: x <= 9\nLazy Constraints 2\n x <= 4\nend", 4),
        ("max\n x\nst\n c: x <= 9\nGenerals\n x\nUser Cuts\n 2 x <= 9\nend", 4),
        ("max\n lazy + user\nst\n lazy <= 1\n user <= 3\nend", 4),
        ("max\n x\nBinaries\n x\nBounds\n x <= 5\nend", 1),
    ],
)
def test_nothing_is_dropped(tmp_path, text, objective):
    assert solve(read(tmp_path, text)).objective == objective


def test_a_comment_among_fixed_columns(tmp_path):
    text = MPS.replace(" L  row 0\n", " L  row 0     $ a comment\n")
    assert read(tmp_path, text).row_upper.tolist() == [4, 5, 2]


@pytest.mark.parametrize(
    "text",
    [
        "max\n x\nst\n c: x <= 1e20\nbounds\n -1e20 <= x <= 1e+20\nend",
        START + " x c 1\nRHS\n R c 1e20\nBOUNDS\n LO B x -1e20\n UP B x 1e20\nENDATA",
    ],
)
def test_1e20_is_infinite(tmp_path, text):
    model = read(tmp_path, text)
    assert (model.row_upper[0], model.lower[0], model.upper[0]) == (inf, -inf, inf)


@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_a_side_that_would_read_as_infinite_is_not_written(tmp_path, ending):
    with pytest.raises(kpmodels.NotApplicableError, match="'capacity' has the bound 2e"):
        formulate(Knapsack([1, 1], [1e20, 2e20], 2e20)).write(tmp_path / f"m.{ending}")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (START.replace(" L c", " N other") + "ENDATA", "unused rows of the kind N: 'other'"),
        (START.replace("COLUMNS\n", "COLUMNS\n M 'MARKER' 'INTORG'\n") + "ENDATA", "are binary"),
        ("max\n x1\ngenerals\n xl\nend", "nor in a row: 'xl'"),
    ],
)
def test_what_is_assumed_or_unused_is_told(tmp_path, caplog, text, note):
    read(tmp_path, text)
    assert note in caplog.text


def test_a_named_encoding(tmp_path):
    (tmp_path / "m.lp").write_bytes("max\n żuk\nend".encode("cp1250"))
    assert Model.read(tmp_path / "m.lp", encoding="cp1250").variable_names == ["żuk"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("max\n x\nst\n c: x <= 1\n", "line 4: the file ends without END"),
        ("max\n x\nst\n c: x <= <= 1\nend", "line 4: expected a number, but found '<='"),
        ("max\n x\nst\n c: x y <= 1\nend", "line 4: expected <=, >= or =, but found 'y'"),
        ("max\n x\nst\n c: x <= 2 y\nend", "line 4: expected the row to end"),
        ("max\n x\nst\n c: 1,5 x <= 1\nend", "line 4: .* decimal point"),
        ("max\n x\nst\n c: x <= 1\n c: x <= 2\nend", "line 5: two rows are called 'c'"),
        ("max\n x\nst\n c: x - 1e20 >= 2\nend", "line 4: a side of 'c' adds up to 1e20"),
        ("max\n 3 * x\nend", "line 2: .* write 3 x"),
        ("max\n 1e-999 x\nend", "line 2: .* too small"),
        ("max: 3 x;\nx <= 4;", "line 1: this is lp_solve's"),
        ("min\n x + [ x^2 ] / 2\nst\n c: x >= 1\nend", "line 2: .* quadratic"),
        ("min\n x\nsemi-continuous\n x\nend", "line 4: .* semi-continuous"),
        (START + " x typo 2\nENDATA", "line 7: there is no row 'typo'"),
        (START + " x c one\nENDATA", "line 7: expected a number, but found 'one'"),
        (START + " x obj 2\nENDATA", "line 7: .* two entries"),
        (START + "BOUNDS\n UP BND y 2\nENDATA", "line 8: there is no column 'y'"),
        (START + "BOUNDS\n UP BND x -2\nENDATA", "line 9: .* 'x' a negative upper bound alone"),
        (START + "QUADOBJ\n x x 2\nENDATA", "line 7: quadratic"),
        (START + "RHS\n A c 1\n B obj 2\nENDATA", "line 9: 'B' is a second set of right-hand sides"),
        (START + "RANGES\n A c 1\n B c 2\nENDATA", "line 9: 'B' is a second set of ranges"),
        (START + "BOUNDS\n UP A x 4\n MI B x\nENDATA", "line 9: 'B' is a second set of bounds, after 'A'"),
        (START + "BOUNDS\n UP A x 4\n UP A x 9\nENDATA", "line 9: 'x' has two upper bounds, 4 and 9"),
        (START + "ENDATA\n* fine\nBOUNDS\n UP A x 4", "line 9: only comments may follow ENDATA"),
        (START + " * indented\nENDATA", "line 7: .* must stand in column 1"),
        (START + "OBJNAME\n other\nENDATA", "line 8: the section OBJNAME must come before ROWS"),
        ("OBJSENSE\n MAX\n MIN\n" + START + "ENDATA", "line 3: 'min' is a second sense"),
        ("max\n x\nend\n\\ fine\nGenerals\n x", "line 5: only comments may follow End"),
        ("max\n x\nbounds\n x <= 4\n x <= 9\nend", "line 5: 'x' has two upper bounds"),
        ("max\n x + y\ngenerals\n x\nfree\n y\nend", "line 5: there is no section Free"),
        ("max\n x\nGeneral Constraints\n g: x = ABS ( y )\nend", "line 3: general constraints"),
        (START, "line 6: the file ends without ENDATA"),
    ],
)
def test_an_error_names_its_line(tmp_path, text, message):
    with pytest.raises(kpmodels.InvalidProblemError, match=message):
        read(tmp_path, text)
