"""LP and MPS files. Whatever is not understood is an error that names its line: no part is skipped."""

import logging
from pathlib import Path
from typing import Any

from kpmodels.base.errors import InvalidProblemError
from kpmodels.base.text import printable
from kpmodels.model.reading.draft import Fault
from kpmodels.model.reading.lp import read_lp
from kpmodels.model.reading.mps import read_mps

_log = logging.getLogger("kpmodels")


def read_fields(text: str, kind: str, path: str) -> dict[str, Any]:
    """The fields of a `Model`. `kind` is `lp` or `mps`; `path` is for messages."""
    try:
        draft = read_lp(text) if kind == "lp" else read_mps(text)
    except Fault as fault:
        raise InvalidProblemError(f"{path}, line {fault.line}: {fault}") from None
    for note in draft.notes:
        _log.warning(f"{printable(path, 200)}: {note}.")
    return {"name": Path(path).stem, **draft.fields()}
