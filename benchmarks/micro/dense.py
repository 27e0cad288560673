"""The dense dynamic programs: their cells a second beside a plain copy, and their inner loops' vector registers."""

import pkgutil
import platform
import re
from collections.abc import Callable
from typing import Any

import numpy as np

import kpmodels
from benchmarks.suite import Measurement, Micro
from benchmarks.timing import timed

CAPACITIES = (50_000, 2_000_000)
VECTOR = (
    r"\bvp(?:max|min|cmpgt|sll)\w+\s.*%([xyz])mm"
    if platform.machine() == "x86_64"
    else r"\b(?:cmgt|smin|ushl)\s+(v)\d"
)
WIDTHS = {"v": 128, "x": 128, "y": 256, "z": 512}
INTS, LABELS, WORDS, BITS = (np.zeros(8, kind) for kind in (np.int64, np.int32, np.uint16, np.uint64))

Filled = tuple[Any, int]  # a problem, and the cells that its table fills


def cells(weights: np.ndarray, capacity: int) -> int:
    return int((capacity - weights).sum())


def knapsack(weights: np.ndarray, capacity: int) -> Filled:
    return kpmodels.Knapsack(weights + 10, weights, capacity), cells(weights, capacity)


def unbounded(weights: np.ndarray, capacity: int) -> Filled:
    return kpmodels.UnboundedKnapsack(weights + 10, weights, capacity), cells(weights, capacity)


def with_setups(weights: np.ndarray, capacity: int) -> Filled:
    families = weights.reshape(2, -1)
    return kpmodels.KnapsackWithSetup(families + 10, families, [1, 1], [1, 1], capacity), cells(
        weights, capacity
    )


def change(weights: np.ndarray, capacity: int) -> Filled:
    distinct = capacity // 100 + np.arange(min(len(weights), 5000))
    return kpmodels.ChangeMaking(np.append(distinct, capacity - 1), capacity), cells(distinct, capacity)


def sums(weights: np.ndarray, capacity: int) -> Filled:
    """No subset of even weights fills an odd capacity. The one odd weight defeats the presolve, and misses too."""
    doubled = np.append(2 * np.tile(weights, 20), 2 * capacity - 1)
    return kpmodels.SubsetSum(doubled, 2 * capacity + 1), 40 * cells(weights, capacity)


def register_bits(loop: str, *arguments: Any) -> str:
    """Compiled anew, as code from the cache cannot be inspected."""
    import numba

    compiled = numba.njit(error_model="numpy")(pkgutil.resolve_name(f"kpmodels.{loop}").py_func)
    compiled.compile(tuple(map(numba.typeof, arguments)))
    (code,) = compiled.inspect_asm().values()
    return str(max((WIDTHS[name] for name in re.findall(VECTOR, code)), default="none"))


def copy_rate(length: int, cell_bytes: float) -> float:
    source, repeats = np.ones(int(length * cell_bytes), np.uint8), max(int(2e8 / cell_bytes) // length, 1)
    target = source.copy()
    return repeats * length / timed(lambda: [np.copyto(target, source) for _ in range(repeats)], 5)[0]


def measure(
    method: str, build: Callable[..., Filled], cell_bytes: float, loop: tuple, tiny: bool
) -> list[str]:
    texts = []
    for capacity in CAPACITIES:
        count = 200 if tiny else 10**9 // capacity
        problem, filled = build(
            np.random.default_rng(0).integers(capacity // 200, capacity // 50, count), capacity
        )
        kpmodels.solve(problem, method, time_limit=0)
        rate = filled / min(kpmodels.solve(problem, method).seconds for _ in range(2))
        texts.append(f"{rate:.1e} ({rate / copy_rate(problem.capacity, cell_bytes):.2f})")
    return [*(re.sub(r"e\+0?", "e", text) for text in texts), register_bits(*loop)]


# The method, the instance, the bytes of a cell, and the inner loop with its arguments.
CASES = {
    "kp": ("dp", knapsack, 8, ("kernels.table:_stretch", INTS, INTS, INTS, WORDS, 0, 0)),
    "ukp": ("dp", unbounded, 8, ("kernels.stretch:offer_stretch", INTS, INTS, LABELS, 0, 0)),
    "kps": (
        "dpi",
        with_setups,
        8,
        ("kernels.table:_labelled_stretch", INTS, INTS, INTS, LABELS, LABELS, LABELS, 0),
    ),
    "cmp": ("dp", change, 4, ("solvers.cmp.dp:_add_coin", LABELS, LABELS)),
    "ssp": ("bitset", sums, 1 / 8, ("kernels.subset_sum:_has_fresh_sums", BITS, BITS, 0)),
}
HEADER = ["method", *(f"capacity {capacity:,}" for capacity in CAPACITIES), "bits in a register"]
SUITES = [
    Micro(
        "dense", HEADER, [Measurement(f"`{key}` `{case[0]}`", measure, *case) for key, case in CASES.items()]
    )
]
