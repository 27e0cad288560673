"""pandas data frames to grids, and back."""

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from kpmodels.base.errors import UsageError
from kpmodels.base.extras import import_extra
from kpmodels.base.text import quoted
from kpmodels.formats.tables.grid import STRAY, Grid, as_text


def read_grids(source: Any) -> list[Grid]:
    """From one frame, or from several by name."""
    pandas = sys.modules.get("pandas")  # without it, this is no frame
    grids = []
    for name, frame in (source if isinstance(source, Mapping) else {"": source}).items():
        if pandas is None or not isinstance(frame, pandas.DataFrame):
            raise UsageError(
                f"read takes a path, a pandas data frame or a dict of them, but got a {type(frame).__name__}; "
                "for a problem's fields, use from_dict"
            )
        # An index of names is a column like the others; one that only counts rows is not.
        has_labels = any(frame.index.names) or not pandas.api.types.is_integer_dtype(frame.index)
        levels = range(frame.index.nlevels if has_labels else 0)
        header = [*(frame.index.names[level] or "" for level in levels), *frame.columns]
        columns = [frame.index.get_level_values(level).to_series() for level in levels]
        columns += [frame.iloc[:, at] for at in range(frame.shape[1])]
        rows: list[Any] = [tuple(map(_label, header)), *zip(*map(_cells, columns), strict=True)]
        grids.append(Grid(rows, str(name), f"the frame {quoted(name)}" if name else "the frame", frame=frame))
    return grids


def to_frame(grid: Grid) -> Any:
    """The first row gives the column labels."""
    pandas = import_extra("pandas", "tables")
    header, *rows = grid.rows
    columns = zip(*rows, strict=True) if rows else [()] * len(header)
    frame = pandas.DataFrame({at: to_series(cells) for at, cells in enumerate(columns)})
    return frame.set_axis(list(header), axis="columns")


def to_series(cells: Any) -> Any:
    pandas = import_extra("pandas", "tables")
    values = [None if cell == "" else cell for cell in cells]
    kinds = set(map(type, values))
    if int in kinds and max(abs(value) for value in values if type(value) is int) > 2**53 and kinds != {int}:
        return pandas.Series(values, dtype=object)  # as floats, they would lose digits
    return pandas.Series(values, dtype="Int64" if kinds == {int, type(None)} else None)


def _label(label: Any) -> str:
    if not isinstance(label, tuple):
        return as_text(label).strip()
    return " ".join(text for text in map(as_text, label) if not text.startswith("Unnamed: ")).strip()


def _cells(column: Any) -> list[Any]:
    inner = getattr(column.dtype, "categories", column).dtype
    inner = getattr(inner, "subtype", None) or getattr(
        inner, "numpy_dtype", inner
    )  # of a sparse or a masked column
    is_short = isinstance(inner, np.dtype) and inner.kind == "f" and inner.itemsize < 8
    values = list(column.to_numpy(inner, na_value=np.nan)) if is_short else column.tolist()
    return [
        "" if is_missing else _scalar(value)
        for value, is_missing in zip(values, column.isna().tolist(), strict=True)
    ]


def _scalar(value: Any) -> Any:
    if type(value) in (int, float):
        return value
    if isinstance(value, np.float32 | np.float16):
        return float(str(value))  # float32(0.1) is 0.1
    if isinstance(value, str):
        return value.strip(STRAY)
    if isinstance(value, list | tuple | set):  # such as the items that one requires
        return ", ".join(map(as_text, value))
    if hasattr(value, "__len__"):
        return str(value)
    return value.item() if hasattr(value, "item") else value
