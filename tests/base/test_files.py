import pytest

from kpmodels import InvalidProblemError, UsageError
from kpmodels.base import limits
from kpmodels.base.files import decode, read_text, write_text


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252", "utf-16-le", "utf-16-be", "utf-32-le"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_text_as_people_save_it(tmp_path, encoding, line_end):
    (tmp_path / "f").write_bytes(f"café{line_end}1{line_end}".encode(encoding))
    assert read_text(tmp_path / "f") == "café\n1\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "name,value,cost\ncafé,3,4\n",
        "item;profit;price\nlamp;4;5 €\nrug;2;7 €\nmap;3;12 €\n",
        "Name;Preis (€);Größe\nMüller;1.200,50 €;3\n",
        "*" * 30 + "\n6\n120\n71 3\n58 2\n44 5\n37 4\n26 6\n19 3\n",
        "item,weight\n" + "a,1\n" * 5000 + "é,2\n",
    ],
    ids=["accent", "euros", "header", "banner", "late accent"],
)
def test_a_few_signs_among_numbers(text, encoding):
    assert decode(text.encode(encoding), "f") == text


def test_a_byte_order_mark_overrules_the_named_encoding():
    assert decode("żuk".encode("utf-8-sig"), "f", "cp1250") == "żuk"


def test_an_encoding_that_is_not_detected_must_be_named():
    data = "name,weight\nšťáva,3\n\n".encode("cp1250")
    with pytest.raises(InvalidProblemError, match="--encoding"):
        decode(data, "f")
    assert "šťáva" in decode(data, "f", "cp1250")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    def pieces():
        yield "new"
        raise RuntimeError

    (tmp_path / "f").write_text("old")
    with pytest.raises(RuntimeError):
        write_text(tmp_path / "f", pieces())
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("f", "old")]


def test_a_write_keeps_a_link_and_the_files_mode(tmp_path):
    (tmp_path / "f").write_text("old")
    (tmp_path / "f").chmod(0o600)
    (tmp_path / "link").symlink_to("f")
    write_text(tmp_path / "link", ["new"])
    assert ((tmp_path / "f").read_text(), (tmp_path / "f").stat().st_mode & 0o777) == ("new", 0o600)


def test_a_code_page_is_named_or_its_guess_is_told(caplog):
    data = "1\nżuk 3\n".encode("cp1250")
    assert (decode(data, "f", "cp1250"), caplog.text) == ("1\nżuk 3\n", "")
    assert decode(data, "f") == "1\n¿uk 3\n"
    assert "Windows-1252, which gives '¿uk' in line 2" in caplog.text
    with pytest.raises(InvalidProblemError, match="f, line 2: the text is not valid UTF-8"):
        decode(data, "f", "utf-8")


@pytest.mark.parametrize("encoding", ["klingon", "zlib", 8])
def test_an_unknown_encoding(encoding):
    with pytest.raises(UsageError, match="unknown encoding"):
        decode(b"1", "f", encoding)


def test_the_limit_on_size_is_exact(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_FILE_BYTES", 4)
    (tmp_path / "f").write_text("1234")
    assert read_text(tmp_path / "f") == "1234"
    (tmp_path / "f").write_text("12345")
    with pytest.raises(InvalidProblemError, match="larger than the limit"):
        read_text(tmp_path / "f")
