"""LP and MPS files. They hold a `Model`."""

import re
from collections.abc import Iterator
from typing import Any

from kpmodels.base.errors import InvalidProblemError
from kpmodels.formats.format import Format
from kpmodels.formats.source import ParseError, Source


def _format(name: str, start: str) -> Format:
    def parse(source: Source) -> list[Any]:
        from kpmodels.model.model import Model
        from kpmodels.model.reading import read_fields

        try:
            return [Model(**read_fields(source.text, name, source.path))]
        except InvalidProblemError as error:  # a title or a table may start as a model does, with "Max"
            raise ParseError(str(error)) from None

    def write(model: Any) -> Iterator[str]:
        from kpmodels.model import writing

        return writing.lp_text(model) if name == "lp" else writing.mps_text(model)

    def resembles(source: Source) -> bool:
        first = re.search(r"^[^\S\n]*+([^\s\\*$].*)", source.text, re.MULTILINE)
        return first is not None and re.match(start, first[1], re.IGNORECASE) is not None

    return Format(name, "model", resembles, parse, write, has_keywords=True)


LP = _format("lp", r"(max|min)(imi[sz]e|imum)?([\s:\\]|$)")
MPS = _format("mps", r"(NAME|ROWS|OBJSENSE|OBJNAME)(\s|$)")
