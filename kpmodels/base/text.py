"""Plain text for people: tables, lists and units."""

import reprlib
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any


def printable(text: str, longest: int = 60) -> str:
    """A user's text, shortened in the middle, with nothing that a terminal would obey."""
    if len(text) > longest:
        text = f"{text[: longest - 13]}...{text[-10:]}"
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def label(names: tuple[str, ...] | None, index: Any) -> str:
    """What to call an item, group or period: its name, or else its index."""
    return str(index) if names is None else printable(names[index])


def quoted(value: object) -> str:
    """Any value, short enough for an error message."""
    if isinstance(value, int) and value.bit_length() > 200:
        return f"a number of about {int(value.bit_length() * 0.30103) + 1:,} digits"
    if isinstance(value, Fraction) and max(abs(value.numerator), value.denominator).bit_length() > 2000:
        return "a fraction of over 600 digits"
    try:
        if isinstance(value, list | tuple | dict | set):
            return printable(reprlib.repr(value), 40)  # quick, however long or deep it is
        return printable(repr(value) if isinstance(value, str) else str(value), 40)
    except (ValueError, RecursionError):  # it holds an integer that Python will not print
        return f"a {type(value).__name__}"


def harmless(message: str) -> str:
    """A message of several lines, with nothing else that a terminal would obey."""
    return "\n".join(printable(line, len(line)) for line in message.split("\n"))


def counted(count: int, noun: str) -> str:
    plural = noun[:-1] + "ies" if noun.endswith(("ly", "ty", "ry")) else noun + "s"
    return f"{count:,} {noun if count == 1 else plural}"


def sizes_text(**counts: int) -> str:
    return ", ".join(counted(count, noun) for noun, count in counts.items())


def percent(share: float) -> str:
    return f"{100 * share:.3g}%" if share < 10 else ">1000%"


def seconds_text(seconds: float) -> str:
    return f"{seconds * 1e3:.3g} ms" if seconds < 0.9995 else f"{seconds:,.2f} s"


def listed(members: Any, label: Callable[[Any], str], most: int = 20) -> str:
    """Labels of the first few members, joined by commas."""
    rest = f" and {len(members) - most:,} more" if len(members) > most else ""
    return ", ".join(label(member) for member in members[:most]) + rest or "nothing"


class Table(str):
    """Text that remembers its cells, so that a notebook can show them as a table."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str
    footer: str


class Lines(str):
    """Text that remembers its parts, some of which may be tables."""

    parts: tuple[str, ...]


def lines(*parts: str) -> str:
    """The parts, one under another."""
    text = Lines("\n".join(parts))
    text.parts = parts
    return text


def table(header: Sequence[str], rows: Sequence[Sequence[str]], align: str, omitted: int = 0) -> str:
    """Columns under a ruled header. `align` has a `<` or `>` for each column."""
    widths = [max(len(row[column]) for row in (header, *rows)) for column in range(len(header))]
    padded = [
        "  ".join(
            f"{cell:{side}{width}}" for cell, side, width in zip(row, align, widths, strict=True)
        ).rstrip()
        for row in (header, ["-" * width for width in widths], *rows)
    ]
    footer = f"... and {omitted:,} more" if omitted > 0 else ""
    text = Table("\n".join(padded + [footer] * (omitted > 0)))
    text.header, text.rows, text.align, text.footer = header, rows, align, footer
    return text


def table_of(
    header: Sequence[str], members: Any, row: Callable[[Any], Sequence[str]], align: str, most: int = 30
) -> str:
    """A table with a row for each of the first few members."""
    return table(header, [row(member) for member in members[:most]], align, len(members) - most)
