"""What a user waits for besides the search: starting, compiling, small problems, and stopping."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np

import kpmodels
from benchmarks import kinds
from benchmarks.figures import duration, span
from benchmarks.suite import Measurement, Micro
from benchmarks.timing import timed

SOLVE = "-m", "kpmodels", "solve"
SAMPLE = str(Path(__file__).parents[2] / "examples" / "data" / "projects.json")


def process(*arguments: str, cache: str | None = None) -> tuple[float, bytes]:
    environment = os.environ | ({"NUMBA_CACHE_DIR": cache} if cache else {})
    command = [sys.executable, *arguments]
    return timed(lambda: subprocess.check_output(command, env=environment, stderr=subprocess.DEVNULL))


def starting(arguments: tuple[str, ...], tiny: bool) -> list[str]:
    return [duration(median(process(*arguments)[0] for _ in range(1 if tiny else 5)))]


def first_command(tiny: bool) -> list[str]:
    with tempfile.TemporaryDirectory() as cache:
        return [duration(process(*SOLVE, SAMPLE, cache=None if tiny else cache)[0])]


def small_problem(_: bool) -> list[str]:
    problems = [kpmodels.generate("kp", "uncorrelated", 50, seed).to_dict() for seed in range(1000)]
    data = [(each["profits"], each["weights"], each["capacity"]) for each in problems]
    return [
        duration(
            timed(lambda: [kpmodels.solve(kpmodels.Knapsack(*each)) for each in data], 2, 60)[0] / len(data)
        )
    ]


def overrun(tiny: bool) -> list[str]:
    """On an instance whose state lists double until they meet the memory cap."""
    random = np.random.default_rng(0)
    weights = random.integers(10**13, 10**14, 90) * 1000 + random.integers(0, 3, 90)
    problem = kpmodels.Knapsack(weights, weights, int(weights.sum()) // 2000 * 1000 + 999)
    limits = np.arange(0.1, 0.2 if tiny else 2.5, 0.15)
    return [duration(max(kpmodels.solve(problem, time_limit=limit).seconds - limit for limit in limits))]


def compiling(cases: list[tuple[str, str, int]], tiny: bool) -> list[str]:
    """Whole processes, less their searches: with an empty cache, and again."""
    waits = []
    for key, kind, growth in cases[: 1 if tiny else None]:
        with tempfile.TemporaryDirectory() as folder:
            file = str(Path(folder, "problem.json"))
            kpmodels.write(kinds.instance(key, "tiny" if tiny else kind, growth=growth), file)
            runs = [
                process(*SOLVE, file, "--time-limit", "1", "--json", cache=None if tiny else folder)
                for _ in range(2)
            ]
            waits.append([seconds - json.loads(output)["seconds"] for seconds, output in runs])
    return [span(column, duration) for column in zip(*waits, strict=True)]


def problems(*keys: str) -> Measurement:
    """The kind `correlated` is hard enough to reach the later stages of `auto`."""
    return Measurement(
        ", ".join(f"`{key}`" for key in keys), compiling, [(key, "correlated", 1) for key in keys]
    )


SUITES = [
    Micro(
        "waiting",
        ["what", "measured"],
        [
            Measurement("start Python and import numpy, for scale", starting, ("-c", "import numpy")),
            Measurement("start Python and import kpmodels", starting, ("-c", "import kpmodels")),
            Measurement("the first `kpmodels solve`, which compiles", first_command),
            Measurement("a later `kpmodels solve`", starting, (*SOLVE, SAMPLE)),
            Measurement("build and solve 50 items", small_problem),
            Measurement("the longest overrun of a time limit, with gigabytes of states", overrun),
        ],
    ),
    Micro(
        "compiling",
        ["problems", "first solve", "a later one"],
        [
            problems("mckp", "ssp", "ukp"),
            problems("bkp", "kp", "kps"),
            problems("cmp", "mmkp", "mdkp", "mpmkp", "multiple-kp", "bpp", "gap"),
            problems("bmpk", "mpr"),
            Measurement(
                "`gap` that also needs the beams; `gap` and `mpr` with many duplicates",
                compiling,
                [("gap", "usual", 6), ("gap", "duplicates", 6), ("mpr", "duplicates", 1)],
            ),
        ],
    ),
]
