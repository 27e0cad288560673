"""Runs on this machine. They reach their processes through pipes, so no other user can."""

import threading
from collections.abc import Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from itertools import islice
from typing import Any

from kpmodels.comparison.campaign import pool
from kpmodels.comparison.campaign.plan import Job

_POLL_SECONDS = 0.05
_AHEAD_PER_THREAD = 4  # so that short runs go on while answers are being stored


@dataclass
class LocalDispatch:
    """As `cluster.Dispatch`. The runs have processes of their own, so threads serve as workers."""

    jobs: Iterable[Job]
    threads: int

    def answers(self) -> Generator[list[tuple[Job, dict[str, Any]]], None, None]:
        """Those that have arrived, until all have."""
        waiting, is_over = iter(self.jobs), threading.Event()
        out: dict[Future[dict[str, Any]], Job] = {}
        executor = ThreadPoolExecutor(self.threads, "kpmodels")

        def perform(job: Job) -> dict[str, Any]:
            return pool.answer_to(job.instance.packed, job.arguments, lambda: not is_over.is_set())

        try:
            while True:
                for job in islice(waiting, _AHEAD_PER_THREAD * self.threads - len(out)):
                    out[executor.submit(perform, job)] = job
                if not out:
                    return
                wait(out, _POLL_SECONDS, FIRST_COMPLETED)
                yield [(out.pop(future), future.result()) for future in list(out) if future.done()]
        finally:
            is_over.set()
            executor.shutdown(cancel_futures=True)
            pool.close_idle_runners()
