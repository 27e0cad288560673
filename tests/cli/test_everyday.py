"""Files of the kinds that people bring: each gives its proved value, or stops and names the cause."""

import json
import shlex
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[1] / "data" / "everyday"
CASES = json.loads((FOLDER / "cases.json").read_text("utf-8"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["command"])
def test_case(run, case):
    command, file, *flags = shlex.split(case["command"])
    if file.endswith(".xlsx"):
        pytest.importorskip("openpyxl")
    if "stops_naming" in case:
        assert case["stops_naming"] in run(command, FOLDER / file, *flags, status=2).replace(str(FOLDER), "")
    else:
        result = json.loads(run(command, FOLDER / file, *flags, "--json"))
        assert (result["status"], result["objective"]) == (
            "optimal",
            pytest.approx(case["objective"], abs=1e-6),
        )
