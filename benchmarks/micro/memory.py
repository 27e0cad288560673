"""The peak memory of whole processes. Linux only."""

import re
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import kpmodels
from benchmarks.instances import generated
from benchmarks.reproductions import mpr
from benchmarks.suite import Measurement, Micro

# The sample, the method and the time limit.
CASES = {
    "`kp`, a million items": (generated("kp", "uncorrelated", 10**6), "auto", None),
    "`kps` by `dpi`, 10,000 items": (
        generated("kps", ("strong", "weak"), 10_000, families=(5, 10, 20, 30)),
        "dpi",
        None,
    ),
    "`mpr`, 100,000 items and 25 periods, 5 s": (sum(mpr.LARGEST[1:], mpr.LARGEST[0]), "auto", 5),
}


def megabytes(field: str = "VmHWM") -> float:
    """This process's peak, or with `VmRSS` its present size."""
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1024 / 1e6


def apart(start_method: str, function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, get_context(start_method)) as pool:
        return pool.submit(function, *arguments).result()


def peak(case: str, tiny: bool) -> list[str]:
    sample, method, time_limit = CASES[case]
    for instance in sample.draw(tiny):
        kpmodels.solve(instance.problem, method, 0 if tiny else time_limit)
    return [f"{megabytes():.0f} MB"]


ROWS = [Measurement(case, apart, "spawn", peak, case) for case in CASES]
SUITES = [Micro("memory", ["a process that solves", "peak"], ROWS)]
