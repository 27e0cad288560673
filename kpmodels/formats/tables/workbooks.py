"""A workbook's bytes to grids, whichever kind it is."""

import io
import zipfile

from kpmodels.base.errors import InvalidProblemError, KpmodelsError
from kpmodels.base.text import printable
from kpmodels.formats.tables import ods_files, xls_files, xlsx_files
from kpmodels.formats.tables.grid import Grid

_XLS_MARK = b"\xd0\xcf\x11\xe0"


def read_grids(data: bytes, path: str) -> list[Grid]:
    try:
        if data.startswith(_XLS_MARK):
            return xls_files.read_grids(data, path)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            kind = ods_files if "content.xml" in archive.namelist() else xlsx_files
            return kind.read_grids(archive, data, path)
    except (KpmodelsError, MemoryError):
        raise
    except Exception as error:  # a damaged part may raise nearly anything
        raise InvalidProblemError(
            f"{path}: this is not a workbook, or it is damaged or has a password ({printable(str(error), 100)}); "
            "save it again from a spreadsheet, as a plain .xlsx or .csv"
        ) from None
