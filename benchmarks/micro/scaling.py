"""`auto` at a usual size and at ten times that: time, and the memory beyond the problem's own. Linux only."""

from pathlib import Path
from statistics import median

import kpmodels
from benchmarks import kinds
from benchmarks.figures import duration
from benchmarks.micro.memory import apart, megabytes
from benchmarks.suite import Measurement, Micro

# The growth over the size in `kinds.py`, and the gap, for problems that cannot be proved at such sizes.
CASES = {
    "kp": (200, 0), "bkp": (300, 0), "ukp": (300, 0), "mckp": (100, 0), "ssp": (300, 0), "cmp": (300, 0),
    "multiple-kp": (100, 0), "gap": (10, 0.005), "bpp": (12, 0.01), "mdkp": (10, 0.005), "mmkp": (10, 0.005),
    "kps": (30, 0), "mpr": (25, 0.001), "bmpk": (50, 0), "mpmkp": (20, 0.005),
}  # fmt: skip


def solved(key: str, seed: int, growth: int, gap: float) -> tuple[float, float, int, bool]:
    """The seconds, the megabytes, the size, and whether a limit stopped it."""
    problem = kinds.instance(key, "usual", seed, growth)
    kpmodels.solve(kinds.instance(key, "usual"), time_limit=0.05)
    Path("/proc/self/clear_refs").write_text("5")  # forgets the peak so far
    before = megabytes("VmRSS")
    result = kpmodels.solve(problem, time_limit=20, gap=gap)
    return result.seconds, megabytes() - before, len(result.x), result.stop_reason not in ("finished", "gap")


def measure(key: str, growth: int, gap: float, tiny: bool) -> list[str]:
    kpmodels.solve(kinds.instance(key, "usual"), time_limit=0.05)  # the forks inherit what this loads
    medians = []
    for times in (1, 1) if tiny else (growth, 10 * growth):
        runs = [apart("fork", solved, key, seed, times, gap) for seed in range(1 if tiny else 3)]
        medians.append([median(column) for column in zip(*runs, strict=True)])
    seconds, memory, sizes, stops = zip(*medians, strict=True)
    return [
        f"{sizes[0]:,}",
        f"{100 * gap:g}%" if gap else "a proof",
        *(duration(each) + " (stopped)" * bool(stop) for each, stop in zip(seconds, stops, strict=True)),
        f"{seconds[1] / seconds[0]:.1f}",
        "{:.0f}, {:.0f}".format(*memory),
    ]


HEADER = ["problem", "size", "solved to", "time", "at ten times the size", "ratio", "MB, and at ten times"]
SUITES = [
    Micro("scaling", HEADER, [Measurement(f"`{key}`", measure, key, *case) for key, case in CASES.items()])
]
