"""Which format a file is in, and what is said where that is in doubt."""

import numpy as np
import pytest

import kpmodels
from kpmodels import BinPacking, GeneralizedAssignment, InvalidProblemError, Knapsack, UsageError
from kpmodels.formats.files import read_contents, to_text
from tests.formats.fuzz import samples

STOCK = "3\n120\n71\t3\n58\t2\n44\t5\n"
KPLIB = "\n3\n40\n\n12 30\n35 20\n20 15\n"
MKNAP2 = " 2 6\n 31 12 44 27 9 38\n 22 19\n 7 3 11 6 2 9\n 4 8 5 9 1 10\n\n 91\n"
GAP = "2 3\n1 2 3\n4 5 6\n1 1 1\n2 2 2\n5 5\n"


@pytest.fixture
def read(tmp_path):
    def contents(text, name="file.txt", **options):
        (tmp_path / name).write_text(text, "utf-8")
        return read_contents(tmp_path / name, **options)

    return contents


@pytest.mark.parametrize(
    "text",
    [STOCK, "3\n40\n12 30\n35 20\n20 15\n", "\n2\n120\n\n58 2\n71 3\n", "\n2\n120\n\n71 90\n58 80\n"],
)
def test_cutting_stock_or_knapsack_is_asked(read, text):
    with pytest.raises(InvalidProblemError, match=r"kp and bpplib; .*--problem kp or --problem bpp"):
        read(text)
    assert read(text, problem="kp").format == "kp"
    assert read(text, problem="bpp").instances == read(text, format="bpplib").instances


def test_the_problem_settles_it(read):
    assert read(STOCK, problem="bpp").pick(0) == BinPacking([71, 58, 44], 120, [3, 2, 5])
    with pytest.raises(InvalidProblemError, match="kp and bpplib"):
        read(STOCK, problem="gap")


def test_what_tells_kplib_from_cutting_stock(read):
    assert "--problem bpp" in read(KPLIB).notes[0]
    assert read(KPLIB).pick(0) == Knapsack([12, 35, 20], [30, 20, 15], 40)
    assert read(KPLIB, problem="bpp").format == "bpplib"
    assert read(STOCK, "file.kp").format == read(STOCK.replace("\t3", "\t3.5")).format == "kp"


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (MKNAP2.removesuffix("\n 91\n"), {"orlib-mknap2"}),
        (GAP.removesuffix("2 2 2\n5 5\n"), {"orlib-gap"}),
        (STOCK.removesuffix("44\t5\n"), {"kp", "bpplib"}),
        ("5 2\n1 2 3 4 5\n6 7 8 9 1\n2 3 4 5 6\n9 9\n", set()),  # n before m
        ("5 2\n1 2 3 4 5\n6 7 8 9 1\n2 3 4 5 6\n9 9\n12\n", set()),
    ],
)
def test_a_failed_guess_blames_no_unrelated_format(read, text, named):
    with pytest.raises(InvalidProblemError, match=r"(?i)no known format fits") as caught:
        read(text)
    guesses = [part.partition(")")[0] for part in str(caught.value).split("(if it is ")[1:]]
    assert {name for guess in guesses for name in guess.split(" or ")} == named


BENCHMARKS = {name: text for name, text in samples()[::-1] if name not in ("json", "lp", "mps")}


@pytest.mark.parametrize("format", BENCHMARKS)
@pytest.mark.parametrize("title", ["Max load, set 2\n", "2031 set\n\n% second run\n-----\n"])
def test_a_title_is_named(read, format, title):
    plain = read(BENCHMARKS[format], sense="min" if format == "orlib-gap" else None)
    for named in (None, format):
        titled = read(title + BENCHMARKS[format], format=named, sense=plain.pick(0).sense)
        assert (titled.format, titled.instances) == (format, plain.instances)
        assert title[:8] in titled.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# weight value\n2 25\n60 10\n100 20\n", "the title has 'weight value'"),
        ("minimise the cost\n2 25\n60 10\n100 20\n", "the title says to minimise"),
        ("A title\n4 25\n60 10\n1 2\n100 x\n3 4\n", "line 5: found 'x'"),
        ("n: 2\nc: 9\nbegin data\n1 5\n3 4\n", "where 'end' should be"),
        ("n: 1\nc: 9\nbegin data\n1 5\nend data\n3 4\n", "line 6: more data follows"),
        ("n: 1\nc: 9\nbegin data\n1 5\nend data\n" * 2, "line 6: more data follows"),
        ("1 1 1\n5\n1\n7 1\nSolutions by HEU\n0 7\n" * 2, "line 5: more data follows"),
    ],
)
def test_text_that_changes_the_problem_stops(read, text, message):
    with pytest.raises(InvalidProblemError, match=message):
        read(text)


def test_a_list_without_a_header_goes_to_the_table_reader(read):
    for name in ("sizes.txt", "sizes.csv"):
        assert read("52\n31\n18\n", name, problem="bpp", capacity=100).format == "csv"
    with pytest.raises(UsageError, match=r"the format is bpplib; .* --format csv"):
        read("2\n31\n18\n7\n", problem="bpp", capacity=100)


def test_the_sense_of_an_assignment(read):
    for text in (GAP, f"1\n{GAP}"):
        assert read(text).pick(0).sense == ("max" if text.startswith("1\n") else "min")
        assert read(text, sense="max").pick(0).sense == read(f"{text}maximise\n").pick(0).sense == "max"
        assert read(f"Minimize the cost\n{text}").pick(0).sense == "min"


@pytest.mark.parametrize(
    ("sizes", "sense"), [([(5, 15)] * 5, "max"), ([(m, n) for m in (5, 10, 20) for n in (100, 200)], "min")]
)
def test_the_published_assignments_have_their_sense(read, sizes, sense):
    problems = [GeneralizedAssignment(np.ones(size), np.ones(size), [9] * size[0], sense) for size in sizes]
    contents = read("".join(to_text(problems, "orlib-gap", "orlib")))
    assert contents.instances == problems
    assert f"taking {sense}imise" in contents.notes[0]


def test_mknap2(read):
    assert kpmodels.solve(read(MKNAP2).pick(0)).objective == 91


def test_a_collection_of_mknap2_with_its_preface(read):
    example = MKNAP2.replace("2 6\n", "2 6 // sizes\n")
    text = f"Two problems, as in\n1967 and later.\n{example}" + "".join(
        f"\n +++++\n\n problem {name}\n\n +++++\n{MKNAP2} ok\n" for name in ("A.DAT", "B.DAT")
    )
    contents = read(text)
    assert [problem.name for problem in contents.instances] == ["A.DAT", "B.DAT"]
    assert contents.pick(1).weights.tolist() == read(example).pick(0).weights.tolist()
    with pytest.raises(InvalidProblemError, match="found 'ok' in the optimum"):
        read(text.replace(" 91\n", ""))
