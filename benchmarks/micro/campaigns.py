"""What `bench` costs for each run, apart from the solve: tiny runs through a scheduler and a worker on loopback."""

import contextlib
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import psutil

import kpmodels
from benchmarks.figures import duration
from benchmarks.micro.memory import apart, megabytes
from benchmarks.suite import BenchmarkError, Measurement, Micro
from benchmarks.timing import timed

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextlib.contextmanager
def cluster(threads: int) -> Iterator[tuple[Path, str, psutil.Popen, psutil.Popen]]:
    """A scratch folder, the scheduler's address, the scheduler and the worker."""
    with tempfile.TemporaryDirectory() as folder:
        card = Path(folder, "scheduler.json")
        scheduler, worker = (
            psutil.Popen(
                [sys.executable, "-m", "dask", *role, *LOOPBACK, "--scheduler-file", card],
                stderr=subprocess.DEVNULL,
            )
            for role in (["scheduler", "--port", "0"], ["worker", "--nthreads", str(threads), "--no-nanny"])
        )
        try:
            while not (card.exists() and card.read_text()):
                if scheduler.poll() is not None:
                    raise BenchmarkError("the scheduler did not start")
                time.sleep(0.1)
            yield Path(folder), json.loads(card.read_text())["address"], scheduler, worker
        finally:
            for process in (worker, scheduler):
                process.terminate()
                process.wait()


def knapsacks(count: int) -> list[kpmodels.Knapsack]:
    return [kpmodels.generate("kp", "uncorrelated", 100, seed) for seed in range(count)]


def costs(tiny: bool) -> list[str]:
    problems = knapsacks(5 if tiny else 5000)
    with cluster(2) as (folder, address, scheduler, worker):

        def campaign(instances: list[kpmodels.Knapsack], name: str) -> kpmodels.Report:
            return kpmodels.bench(instances, ["auto", "greedy"], 1, folder / name, scheduler=address)

        def processor_seconds() -> np.ndarray:
            parts = [scheduler], [psutil.Process()], [worker], worker.children()
            return np.array([sum(sum(process.cpu_times()[:2]) for process in part) for part in parts])

        campaign(problems[:100], "warm")
        before = processor_seconds()
        seconds, report = timed(lambda: campaign(problems, "timed"))
        each = (processor_seconds() - before) / len(report)
        if not all(record.objective for record in report):
            raise BenchmarkError("a run failed")
        peak, (again, _) = megabytes(), timed(lambda: campaign(problems, "timed"))
    return [*map(duration, (seconds, again, *each)), f"{peak:.0f} MB"]


def sleep_in_place_of_solving(seconds: float) -> None:
    from kpmodels.comparison.campaign import pool

    def sleep(*_: Any) -> dict[str, Any]:
        began = time.time_ns()
        time.sleep(seconds)
        return {"status": "unknown", "statistics": {"began": began, "ended": time.time_ns()}}

    pool.answer_to = sleep


def busy_share(tiny: bool) -> list[str]:
    """Threads that only sleep let one machine stand in for hundreds of workers."""
    import distributed

    runs, threads, seconds = (8, 2, 0.05) if tiny else (4000, 200, 1)
    with cluster(threads) as (folder, address, _, _), distributed.Client(address) as client:
        client.wait_for_workers(1)
        client.run(sleep_in_place_of_solving, seconds)
        report = kpmodels.bench(knapsacks(runs), ["auto"], 1, folder / "out", scheduler=client)
    began, ended = np.array([[run.statistics["began"], run.statistics["ended"]] for run in report]).T
    last = began.max()  # from then on, there is nothing left to hand out
    return [f"{(np.minimum(ended, last) - began).sum() / (threads * (last - began.min())):.0%}"]


SUITES = [
    Micro(
        "campaigns",
        [
            "runs",
            "in all",
            "again, stored",
            "scheduler",
            "client",
            "worker",
            "runner, with the solve",
            "the client's peak",
        ],
        [Measurement(10_000, apart, "spawn", costs)],
    ),
    Micro("campaigns-busy", ["runs", "threads", "busy"], [Measurement((4000, 200), busy_share)]),
]
