"""Two threads beside one, and `solve_many` beside a loop over `solve`."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from statistics import geometric_mean
from time import perf_counter
from typing import Any
from unittest import mock

import numpy as np

import kpmodels
from benchmarks.figures import decimals, number, span
from benchmarks.instances import Instance, Sample, generated
from benchmarks.suite import Measurement, Micro
from benchmarks.timing import timed

Speed = Callable[[Any, int, bool], float]  # from the problem, the threads and whether to be tiny


def work(problem: Any, threads: int, tiny: bool) -> float:
    """A turn that the limit cuts short counts for nothing, and neither does the time after the last whole one."""
    from kpmodels.search.workers import WorkerPool

    start, works, ends = WorkerPool.start, [], []

    def counted(pool: WorkerPool, job: Callable[..., Any], then: Callable[..., Any], work: float = 1) -> None:
        def whole(run: Any) -> Any:
            answer = job(run)
            if run.reason == "finished":
                works.append(work)
                ends.append(perf_counter())
            return answer

        start(pool, whole, then, work)

    began = perf_counter()
    with mock.patch.object(WorkerPool, "start", counted):
        kpmodels.solve(problem, time_limit=1 if tiny else 4, threads=threads)
    return sum(works) / (max(ends) - began)


def width(problem: Any, threads: int, tiny: bool) -> float:
    return 1 / kpmodels.solve(problem, "beam", width=100 if tiny else 100_000, threads=threads).seconds


def proof(problem: Any, threads: int, _: bool) -> float:
    return 1 / kpmodels.solve(problem, threads=threads).seconds


def rounds(count: int, problem: Any, threads: int, tiny: bool) -> float:
    """The same subgradient steps on either number of threads, from the LP's duals."""
    model = kpmodels.formulate(problem)
    start = {"assignment": kpmodels.relaxations.linear(model).duals["assignment"]}
    options = {"iterations": 2 if tiny else count, "threads": threads}
    seconds, bound = timed(
        lambda: kpmodels.relaxations.lagrangian(model, ["assignment"], start, "subgradient", **options)
    )
    return len(bound.history) / seconds


def hard_subproblems(tiny: bool) -> Iterator[Instance]:
    """Eight agents, each with a strongly correlated knapsack of large weights."""
    for seed in range(3):
        weights = np.random.default_rng(seed).integers(1, 10**5, (8, 100 if tiny else 2000))
        yield Instance(
            str(seed), kpmodels.GeneralizedAssignment(weights + 10**4, weights, weights.sum(axis=1) // 9)
        )


def speed_up(sample: Sample, speed: Speed, tiny: bool) -> list[str]:
    """Each speed is the better of two runs."""
    ratios = []
    for instance in islice(sample.draw(tiny), 1 if tiny else None):
        kpmodels.solve(instance.problem, time_limit=0.2)
        speeds = [speed(instance.problem, threads, tiny) for threads in (1, 2, 1, 2)]
        ratios.append(max(speeds[1::2]) / max(speeds[::2]))
    return [f"{geometric_mean(ratios):.2f}", span(ratios, decimals(2))]


def drawn(count: int) -> dict[str, np.ndarray]:
    profits, weights = np.random.default_rng(0).integers(1, 1000, (2, count, 20))
    return {"profits": profits, "weights": weights, "capacity": weights.sum(axis=1) // 2}


def rows_of(fields: dict[str, np.ndarray]) -> list[tuple[np.ndarray, ...]]:
    return list(zip(*fields.values(), strict=True))


def batch(count: int, prepare: Callable[..., Any], solve: Callable[..., Any], tiny: bool) -> list[str]:
    count = 10 if tiny else count
    solve(prepare(drawn(10)))
    given = prepare(drawn(count))
    return [f"{number(1e6 * timed(lambda: solve(given))[0] / count, 2)} µs"]


LARGE = generated("mdkp", "chu-beasley", 500, 3, resources=30)
# What runs, the measure, the sample and the speed.
CASES = [
    ("`beam`, `mmkp` with 100 groups", "time to width 100,000", generated("mmkp", "khan", 100, 3), width),
    ("`beam`, `mdkp` 500 × 30", "the same", LARGE, width),
    ("`auto`, `mdkp` 80 × 10", "proof", generated("mdkp", "chu-beasley", 80, 3, resources=10), proof),
    ("`auto`, `mdkp` 100 × 10", "proof", generated("mdkp", "chu-beasley", 100, 3, resources=10), proof),
    ("`auto`, `gap` type D 70 × 8", "proof", generated("gap", "d", 70, 3, agents=8), proof),
    ("`lagrangian`, `gap` 2,000 × 8", "rounds", Sample(hard_subproblems), partial(rounds, 10)),
    (
        "`lagrangian`, `gap` type D 1,600 × 20",
        "rounds",
        generated("gap", "d", 1600, 3, agents=20),
        partial(rounds, 500),
    ),
    ("`auto`, `gap` type D 200 × 20", "work", generated("gap", "d", 200, 3, agents=20), work),
    ("`auto`, `mdkp` 500 × 30", "work", LARGE, work),
]
# How many knapsacks, what is done before the clock starts, and what after.
BATCHES = {
    "build and solve, in a loop": (
        5000,
        rows_of,
        lambda rows: [kpmodels.solve(kpmodels.Knapsack(*row)) for row in rows],
    ),
    "`solve_many`, a list of problems": (
        5000,
        lambda fields: [kpmodels.Knapsack(*row) for row in rows_of(fields)],
        kpmodels.solve_many,
    ),
    "`solve_many`, tables": (100_000, dict, lambda fields: kpmodels.solve_many("kp", **fields)),
    "the same, on two threads": (
        100_000,
        dict,
        lambda fields: kpmodels.solve_many("kp", threads=2, **fields),
    ),
}
SUITES = [
    Micro(
        "threads",
        ["what", "measure", "speed-up", "range"],
        [Measurement(case[:2], speed_up, *case[2:]) for case in CASES],
    ),
    Micro(
        "batches",
        ["knapsacks of 20 items", "time for each"],
        [Measurement(way, batch, *case) for way, case in BATCHES.items()],
    ),
]
