"""mmkp, mdkp and mpmkp: `auto` beside CBC and HiGHS at one time limit, on fixed samples.

python benchmarks/resources.py --instances DIR {mmkp,mmkp-three,mmkp-all,mdkp,mpmkp,proofs} [--time-limit 10]

A solution that beats its published value, and the one in records.json, is written there.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # read when numpy is imported

import functools
import json
from pathlib import Path

import numpy as np
from common import argument_parser, index_rows
from lau_lim import LP_BOUNDS, paper_instances

import kpmodels
from kpmodels.base.text import seconds_text, table

RECORDS = Path(__file__).with_name("records.json")
SAMPLES = {
    "mmkp": [
        "I07",
        "I10",
        "I13",
        "INST01",
        "INST06",
        "INST12",
        "INST18",
        "mmkp_d_21",
        "mmkp_d_113",
        "mmkp_d_205",
    ],
    "mmkp-three": ["I10", "INST06", "mmkp_d_113"],
    "mdkp": [
        f"mknapcb{file}:{at}"
        for file, at in zip("2334667788", (5, 6, 25, 7, 8, 16, 9, 18, 1, 27), strict=True)
    ],
    "proofs": [f"I0{number}" for number in range(1, 7)] + [f"mknapcb1:{at}" for at in range(30)],
}


def cases(folder, sample):
    """Each instance's name, problem, reference value, and path among the public files."""
    if sample == "mpmkp":
        for (name, problem), bound in zip(paper_instances(folder), LP_BOUNDS, strict=True):
            yield name, problem, bound, None
        return
    read = functools.cache(kpmodels.read_all)
    for row in index_rows(folder, "index-multi.csv"):
        name = Path(row["path"]).stem + (f":{row['instance']}" if row["problem"] == "mdkp" else "")
        if row["problem"] == "mmkp" if sample == "mmkp-all" else name in SAMPLES[sample]:
            yield name, read(folder / row["path"])[int(row["instance"])], float(row["best"]), row["path"]


def keep_record(path, result):
    records = json.loads(RECORDS.read_text()) if RECORDS.exists() else {}
    if result.objective > records.get(path, {"objective": 0})["objective"]:
        records[path] = {"objective": result.objective, "x": result.x.tolist()}
        lines = (f"{json.dumps(key)}:{json.dumps(records[key], separators=',:')}" for key in sorted(records))
        RECORDS.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def main():
    parser = argument_parser(__doc__)
    parser.add_argument("sample", choices=[*SAMPLES, "mmkp-all", "mpmkp"])
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--methods", default="auto,cbc,highs")
    arguments = parser.parse_args()
    methods, rows, gaps = arguments.methods.split(","), [], []
    for name, problem, reference, path in cases(arguments.instances, arguments.sample):
        results = [kpmodels.solve(problem, method, arguments.time_limit) for method in methods]
        gaps.append([np.nan if each.x is None else 1 - each.objective / reference for each in results])
        rows.append([name, f"{reference:.10g}"])
        for result, gap in zip(results, gaps[-1], strict=True):
            proof = f", proved in {seconds_text(result.seconds)}" if result.status == "optimal" else ""
            rows[-1].append("none" if result.x is None else f"{gap:.4%}{proof}")
            if problem.key == "mmkp" and gap < -1e-9:
                keep_record(path, result)
    found = [column[~np.isnan(column)] for column in np.array(gaps).T]
    rows.append(
        ["mean", "", *(f"{each.mean():.4%} of {len(each)}" if len(each) else "none" for each in found)]
    )
    print(table(["instance", "reference", *methods], rows, "<" + ">" * (len(methods) + 1)))


if __name__ == "__main__":
    main()
