"""The limits on the size of a table."""

from kpmodels.base import limits
from kpmodels.base.errors import InvalidProblemError, NotApplicableError

MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384  # of a sheet, in Excel


def require_few_rows(count: int, origin: str) -> None:
    if count > MOST_ROWS:
        raise InvalidProblemError(f"{origin}: there are more rows than a sheet's limit of {MOST_ROWS:,}")


def require_room_in_sheet(rows: int, columns: int = 0) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS:
        raise NotApplicableError(f"a sheet holds {MOST_ROWS:,} rows and {MOST_COLUMNS:,} columns; use csv")


def require_few_cells(count: int, origin: str) -> None:
    if count > limits.MOST_CELLS:
        raise InvalidProblemError(f"{origin}: there are more cells than the limit of {limits.MOST_CELLS:,}")
