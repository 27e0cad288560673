"""Two threads beside one, and `solve_many` beside a loop over `solve`. Run nothing else meanwhile.

python benchmarks/threads.py [START OF A CASE'S NAME...]

A search on two threads takes other turns than on one. So beside the time to the same proof, the anytime
searches are measured by the work of the turns that they finish in a fixed time. Each speed is the best of two runs.
"""

import sys
from time import perf_counter
from unittest.mock import patch

import numpy as np
from common import geometric_mean, timed

import kpmodels
from kpmodels import generate, relaxations
from kpmodels.base.text import seconds_text, table
from kpmodels.search.workers import WorkerPool

SEEDS = range(3)


def work_per_second(problem, threads):
    """A turn that the limit cuts short counts for nothing, and neither does the time after the last whole one."""
    start, works, ends = WorkerPool.start, [], []

    def counted(team, job, then, work=1):
        def whole(run):
            answer = job(run)
            if run.reason == "finished":
                works.append(work)
                ends.append(perf_counter())
            return answer

        start(team, whole, then, work)

    began = perf_counter()
    with patch.object(WorkerPool, "start", counted):
        kpmodels.solve(problem, time_limit=4, threads=threads)
    return sum(works) / (max(ends) - began)


def widenings_per_second(problem, threads):
    return 1 / kpmodels.solve(problem, "beam", width=100_000, threads=threads).seconds


def proofs_per_second(problem, threads):
    result = kpmodels.solve(problem, threads=threads)
    assert result.status == "optimal"
    return 1 / result.seconds


def rounds_per_second(iterations):
    """The same subgradient steps on either number of threads, from the LP's duals."""

    def measure(problem, threads):
        model = kpmodels.formulate(problem)
        start = {"assignment": relaxations.linear(model).duals["assignment"]}
        options = {"iterations": iterations, "threads": threads}
        seconds, bound = timed(
            lambda: relaxations.lagrangian(model, ["assignment"], start, "subgradient", **options)
        )
        return len(bound.history) / seconds

    return measure


def heavy_parts(seed):
    """Eight agents, each with a strongly correlated knapsack of large weights."""
    weights = np.random.default_rng(seed).integers(1, 10**5, (8, 2000))
    return kpmodels.GeneralizedAssignment(weights + 10**4, weights, weights.sum(axis=1) // 9)


CASES = {
    "beam, mmkp 100 groups: width": (
        lambda seed: generate("mmkp", "khan", 100, seed=seed),
        widenings_per_second,
    ),
    "beam, mdkp 500 x 30: width": (
        lambda seed: generate("mdkp", "chu-beasley", 500, seed=seed, resources=30),
        widenings_per_second,
    ),
    "auto, mdkp 500 x 30: work": (
        lambda seed: generate("mdkp", "chu-beasley", 500, seed=seed, resources=30),
        work_per_second,
    ),
    "auto, gap type D 200 x 20: work": (
        lambda seed: generate("gap", "d", 200, seed=seed, agents=20),
        work_per_second,
    ),
    "auto, mdkp 80 x 10: proof": (
        lambda seed: generate("mdkp", "chu-beasley", 80, seed=seed, resources=10),
        proofs_per_second,
    ),
    "auto, mdkp 100 x 10: proof": (
        lambda seed: generate("mdkp", "chu-beasley", 100, seed=seed, resources=10),
        proofs_per_second,
    ),
    "auto, gap type D 70 x 8: proof": (
        lambda seed: generate("gap", "d", 70, seed=seed, agents=8),
        proofs_per_second,
    ),
    "lagrangian, gap 2,000 x 8: rounds": (heavy_parts, rounds_per_second(10)),
    "lagrangian, gap type D 1,600 x 20: rounds": (
        lambda seed: generate("gap", "d", 1600, seed=seed, agents=20),
        rounds_per_second(500),
    ),
}


def speed_up(speed, problem):
    speeds = [speed(problem, threads) for threads in (1, 2, 1, 2)]
    return max(speeds[1::2]) / max(speeds[::2])


def speed_ups():
    rows = []
    for name, (make, speed) in CASES.items():
        if not name.startswith(tuple(sys.argv[1:]) or ""):
            continue
        kpmodels.solve(make(0), time_limit=0.2)
        ratios = [speed_up(speed, problem) for problem in map(make, SEEDS)]
        rows.append([name, f"{geometric_mean(ratios):.2f}", f"{min(ratios):.2f} to {max(ratios):.2f}"])
    print(table(["what", "two threads over one", "range"], rows, "<>>"))


def batches(count=100_000, size=20):
    profits, weights = np.random.default_rng(0).integers(1, 1000, (2, count, size))
    fields = {"profits": profits, "weights": weights, "capacity": weights.sum(axis=1) // 2}
    kpmodels.solve_many("kp", **fields)
    few = [{name: field[row] for name, field in fields.items()} for row in range(count // 20)]
    problems = [kpmodels.Knapsack(**one) for one in few]
    kpmodels.solve(problems[0])
    ways = {
        "build and solve, in a loop": (
            len(few),
            lambda: [kpmodels.solve(kpmodels.Knapsack(**one)) for one in few],
        ),
        "solve_many, a list of problems": (len(few), lambda: kpmodels.solve_many(problems)),
        "solve_many, tables": (count, lambda: kpmodels.solve_many("kp", **fields)),
        "the same, two threads": (count, lambda: kpmodels.solve_many("kp", threads=2, **fields)),
    }
    rows = [[name, seconds_text(timed(call)[0] / number)] for name, (number, call) in ways.items()]
    print(table([f"knapsacks of {size} items", "each"], rows, "<>"))


if __name__ == "__main__":
    batches()
    speed_ups()
