"""An .xls or .ods file is read as an .xlsx is, with its hidden and struck-out rows."""

import io
import zipfile

import pytest

import kpmodels

ROWS = [["Budget", 50], ["Project", "Cost", "Value"], ["café", 10.1, 60], ["old", 20, 500], [2030, 30, 120]]
ODD = 3  # the row that is hidden or struck out


def xlsx(how):
    openpyxl = pytest.importorskip("openpyxl")
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    book.active.row_dimensions[ODD + 1].hidden = how == "hidden"
    for cell in book.active[ODD + 1]:
        cell.font = openpyxl.styles.Font(strike=how == "struck out")
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def xls(how):
    pytest.importorskip("xlrd")
    xlwt = pytest.importorskip("xlwt")
    book = xlwt.Workbook()
    sheet = book.add_sheet("Bids")
    for at, row in enumerate(ROWS):
        style = xlwt.easyxf("font: struck_out on" if (at, how) == (ODD, "struck out") else "")
        for column, cell in enumerate(row):
            sheet.write(at, column, cell, style)
    sheet.row(ODD).hidden = how == "hidden"
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def ods(how, more=""):
    pytest.importorskip("python_calamine")

    def row(at, cells):
        style = 'table:style-name="cut"' * ((at, how) == (ODD, "struck out"))
        values = ['"string"' if isinstance(cell, str) else f'"float" office:value="{cell}"' for cell in cells]
        inner = "".join(
            f"<table:table-cell {style} office:value-type={value}><text:p>{cell}</text:p></table:table-cell>"
            for cell, value in zip(cells, values, strict=True)
        )
        hiding = 'table:visibility="filter"' * ((at, how) == (ODD, "hidden"))
        inner += '<table:table-cell table:number-columns-repeated="1000"/>'
        return f"<table:table-row {hiding}>{inner}</table:table-row>"

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style")
    )
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:automatic-styles><style:style style:name="cut">'
            '<style:text-properties style:text-line-through-style="solid"/></style:style></office:automatic-styles>'
            '<office:body><office:spreadsheet><table:table table:name="Bids">'
            f"{''.join(row(*each) for each in enumerate(ROWS))}{more}"
            '<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>'
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return stream.getvalue()


@pytest.mark.parametrize("kind", [xlsx, xls, ods])
def test_the_cells(read, kind):
    assert read(kind(None)) == kpmodels.Knapsack(
        [60, 500, 120], [10.1, 20, 30], 50, names=["café", "old", "2030"]
    )


@pytest.mark.parametrize("how", ["hidden", "struck out"])
@pytest.mark.parametrize("kind", [xlsx, xls, ods])
def test_rows_that_may_be_cancelled(read, kind, how):
    with pytest.raises(kpmodels.InvalidProblemError, match=f"cell A4: this row is {how}"):
        read(kind(how))
    assert read(kind(how), hidden="skip").names == ("café", "2030")


@pytest.mark.parametrize(
    ("rows", "cell", "cause"),
    [
        (
            1,
            '<table:table-cell table:formula="of:=1/0" table:number-columns-repeated="1"/>',
            "without a stored value",
        ),
        (10**9, '<table:table-cell office:value-type="float" office:value="1"/>', "limit of 1,048,576"),
        (
            10**6,
            '<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="9999"/>',
            "more cells",
        ),
    ],
)
def test_what_an_ods_file_cannot_give(read, rows, cell, cause):
    more = f'<table:table-row table:number-rows-repeated="{rows}"><table:table-cell/>{cell}</table:table-row>'
    with pytest.raises(kpmodels.InvalidProblemError, match=cause):
        read(ods(None, more), empty="zero")
