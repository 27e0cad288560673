"""How reading a file or a table, and checking a solution, grow with the number of items."""

import gc
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import kpmodels
from benchmarks.figures import duration
from benchmarks.micro.memory import apart, megabytes
from benchmarks.suite import BenchmarkError, Measurement, Micro
from benchmarks.timing import timed

Solved = tuple[Any, np.ndarray]  # a problem and a solution
Source = tuple[Any, dict[str, str]]  # a table, and the options that it needs


def sizes(tiny: bool) -> tuple[int, int]:
    return (10, 100) if tiny else (100_000, 1_000_000)


def with_growth(small: float, large: float) -> list[str]:
    """The growth is the time for each item at the larger size over that at the smaller."""
    return [duration(small), duration(large), f"{large / small / 10:.1f}"]


def whole(*shape: int) -> np.ndarray:
    return np.random.default_rng(0).integers(1, 1000, shape)


def knapsack(profits: np.ndarray, weights: np.ndarray) -> Solved:
    return kpmodels.Knapsack(profits, weights, int(weights.sum() / 2)), (weights < np.median(weights)).astype(
        int
    )


def integers(n: int) -> Solved:
    return knapsack(*whole(2, n))


def long_floats(n: int) -> Solved:
    return knapsack(*np.random.default_rng(0).random((2, n)))


def groups_of_ten(n: int) -> Solved:
    numbers = whole(n // 10, 10, 3)
    problem = kpmodels.MultipleChoiceMultidimensionalKnapsack(
        numbers[..., 0], numbers[..., 1:], [100 * n] * 2
    )
    return problem, np.zeros(n // 10, int)


def model(n: int) -> Solved:
    problem, x = integers(n)
    return kpmodels.formulate(problem), x


FILES = {
    "JSON, integers": ("json", integers),
    "JSON, cents": ("json", lambda n: knapsack(*whole(2, n) / 100)),
    "JSON, 16-digit floats": ("json", long_floats),
    "`kp`, integers": ("kp", integers),
    "`kp`, 16-digit floats": ("kp", long_floats),
    "`pisinger`": ("pisinger", integers),
    "`bpplib`": ("bpplib", lambda n: (kpmodels.BinPacking(whole(n), 2000), np.arange(n) // 2)),
    "`mmkp`, groups of ten": ("mmkp", groups_of_ten),
    "LP": ("lp", model),
    "MPS": ("mps", model),
}


def read_and_check(case: str, n: int) -> tuple[float, float, int]:
    """The seconds to read the file, with its format detected, and to check the solution; and the file's bytes."""
    format, build = FILES[case]
    with tempfile.TemporaryDirectory() as folder:
        path, (problem, x) = Path(folder, "file"), build(n)
        kpmodels.write(problem, path, format)
        del problem
        gc.collect()
        reading, problem = timed(lambda: kpmodels.read(path), 3, 0.5)
        return reading, timed(lambda: problem.evaluate(x), 3, 0.2)[0], path.stat().st_size


def measure_file(case: str, tiny: bool) -> list[str]:
    reading, checking, lengths = zip(*(read_and_check(case, n) for n in sizes(tiny)), strict=True)
    return [f"{lengths[1] / 1e6:.0f}", *with_growth(*reading), *with_growth(*checking), f"{megabytes():.0f}"]


def frame(rows: list[tuple], _: Path) -> Source:
    import pandas as pd

    return pd.DataFrame(rows, columns=["item", "profit", "weight"]), {}


def clean(rows: list[tuple], path: Path) -> Source:
    path.write_text("item,profit,weight\n" + "".join("{},{},{}\n".format(*row) for row in rows))
    return path, {}


def groups(rows: list[tuple], path: Path) -> Source:
    lines = ("{},{},{},{}\n".format(at // 10, *row) for at, row in enumerate(rows))
    path.write_text("group,item,profit,weight\n" + "".join(lines))
    return path, {"problem": "mckp"}


def messy(rows: list[tuple], path: Path) -> Source:
    lines = (f"{name}; {profit:_},50 € ;{weight:_}\r\n".replace("_", ".") for name, profit, weight in rows)
    path.write_text("Bids\r\n\r\nName;Value;Cost\r\n" + "".join(lines), "utf-16", newline="")
    return path, {"decimal": "comma"}


def workbook(rows: list[tuple], path: Path) -> Source:
    frame(rows, path)[0].to_excel(path.with_suffix(".xlsx"), index=False)
    return path.with_suffix(".xlsx"), {}


TABLES = {
    "a data frame": frame,
    "CSV, integers": clean,
    "CSV, `mckp` with groups of ten": groups,
    "CSV in UTF-16, with numbers such as `1.200,50 €`": messy,
    "xlsx": workbook,
}


def read_table(make: Callable[..., Source], n: int) -> float:
    numbers = np.random.default_rng(0).integers(1, 10**6, (n, 2))
    with tempfile.TemporaryDirectory() as folder:
        source, options = make(
            [(f"item {at}", *row) for at, row in enumerate(numbers.tolist())], Path(folder, "table")
        )
        seconds, problem = timed(lambda: kpmodels.read(source, capacity=1, **options), 3)
    if np.sum(problem.to_dict()["weights"]) != numbers[:, 1].sum():
        raise BenchmarkError(f"{make.__name__} was misread")
    return seconds


def measure_table(make: Callable[..., Source], tiny: bool) -> list[str]:
    return with_growth(*(read_table(make, n) for n in sizes(tiny)))


GROWING = [
    column for verb in ("read", "check") for column in (f"{verb} 100,000", f"{verb} 1,000,000", "growth")
]
SUITES = [
    Micro(
        "reading",
        ["file", "MB at 1,000,000", *GROWING, "peak MB"],
        [Measurement(case, apart, "spawn", measure_file, case) for case in FILES],
    ),
    Micro(
        "tables",
        ["table", "100,000 rows", "1,000,000 rows", "growth"],
        [Measurement(case, measure_table, make) for case, make in TABLES.items()],
    ),
]
