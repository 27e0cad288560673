"""The public benchmark files, against their published optima."""

import functools
import json

import kpmodels
from tests.cases import INSTANCES, ROOT, index_rows, needs_instances

pytestmark = needs_instances


@functools.cache
def instances(path):
    return kpmodels.read_all(INSTANCES / path)


def test_kp_optima_are_proved():
    rows = [row for row in index_rows() if row["problem"] == "kp" and row["format"] != "jooken"]
    assert rows
    for row in rows:
        result = kpmodels.solve(instances(row["path"])[int(row["instance"])])
        assert (result.status, result.objective) == ("optimal", float(row["best"])), row


def test_hard_kp_optima_lie_between_solution_and_bound():
    rows = [row for row in index_rows() if row["format"] == "jooken"]
    assert rows
    for row in rows:
        result = kpmodels.solve(instances(row["path"])[0], time_limit=0.3)
        assert result.objective <= int(row["best"]) <= result.bound, row


def test_small_published_optima_of_the_other_problems():
    small = (
        "mmkp/khan/I01",
        "mmkp/khan/I02",
        "mmkp/khan/I03",
        "mmkp/khan/I04",
        "mmkp/khan/I05",
        "mmkp/khan/I06",
        "mdkp/orlib/mknap1.txt",
        "mdkp/orlib/mknapcb1.txt",
        "gap/orlib/gap1.txt",
        "gap/yagiura/a05100",
    )
    rows = [
        row
        for row in index_rows()
        if row["path"] in (*small, "ukp/babayev_sample.ukp", "bpp/bpplib/N1C1W1_A.txt")
    ]
    assert len(rows) > 15
    for row in rows:
        result = kpmodels.solve(instances(row["path"])[int(row["instance"])], time_limit=60)
        assert (result.status, result.objective) == ("optimal", float(row["best"])), row


def test_our_records_beat_the_published_values():
    published = {row["path"]: float(row["best"]) for row in index_rows() if row["problem"] == "mmkp"}
    records = json.loads((ROOT / "benchmarks" / "records.json").read_text())
    assert records
    for path, record in records.items():
        assert instances(path)[0].evaluate(record["x"]) == record["objective"] > published[path]
