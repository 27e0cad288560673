"""COMBO, as a shared library.

It must export `long combo(item *first, item *last, long capacity, long lower, long upper, int want_x, int relaxed)`.
An item starts with `long profit, long weight, int x`, and has $KPMODELS_COMBO_ITEM_BYTES bytes, by default 32.
COMBO ends its process when it gives up, which `bench` records as a crash.
"""

import ctypes
import os

import numpy as np

import kpmodels
from benchmarks.peers import Answer
from benchmarks.timing import timed

COMBO = f"{__name__}:solve"


def solve(problem: kpmodels.Knapsack, time_limit: float) -> Answer:
    combo = ctypes.CDLL(os.environ["KPMODELS_COMBO"]).combo
    combo.restype = ctypes.c_long
    combo.argtypes = [ctypes.c_void_p] * 2 + [ctypes.c_long] * 3 + [ctypes.c_int] * 2
    size = int(os.environ.get("KPMODELS_COMBO_ITEM_BYTES", 32))
    item = np.dtype({"names": ["profit", "weight", "x"], "formats": ["i8", "i8", "i4"], "itemsize": size})
    items = np.zeros(len(problem.weights) + 2, item)[1:-1]  # with a spare item at each end
    first, last = items.ctypes.data, items[-1:].ctypes.data
    times: list[float] = []
    while len(times) < 5 and sum(times) < 0.2:
        items["profit"], items["weight"], items["x"] = problem.profits, problem.weights, 0
        times.append(timed(lambda: combo(first, last, problem.capacity, 0, 0, 1, 0))[0])

    x = np.empty(len(items), np.int64)  # it has reordered the items
    x[np.lexsort((problem.profits, problem.weights))] = items["x"][
        np.lexsort((items["profit"], items["weight"]))
    ]
    return Answer(x, min(times))
