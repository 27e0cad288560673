"""All that touches Dask: joining a cluster, and taking runs to it."""

import contextlib
import logging
import time
import uuid
import warnings
from collections import defaultdict, deque
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import distributed
import psutil
from dask.system import CPU_COUNT
from distributed.comm import normalize_address
from distributed.system import MEMORY_LIMIT
from distributed.utils import silence_logging_cmgr

from kpmodels.base.errors import UsageError
from kpmodels.base.text import printable, quoted
from kpmodels.comparison.campaign import pool
from kpmodels.comparison.campaign.plan import Job
from kpmodels.comparison.record import surroundings

_VERSION = surroundings()["versions"]["kpmodels"]
_STARTS = "kpmodels-starts"  # the topic under which workers tell of each attempt
_MOST_ATTEMPTS = 3
_RUNNER_BYTES = 300 * 10**6  # Python and the libraries
_POLL_SECONDS, _SECONDS_BETWEEN_COUNTS = 0.02, 1.0
# Runs that the scheduler holds at once: enough to keep short ones flowing, and never the whole campaign.
_LEAST_AHEAD, _AHEAD_PER_THREAD, _MOST_BYTES_AHEAD = 64, 4, 200 * 10**6


def default_workers(memory_limit: int) -> int:
    """One for each physical core, as far as their caps fit in memory."""
    cores = min(CPU_COUNT, psutil.cpu_count(logical=False) or CPU_COUNT)
    return max(min(cores, MEMORY_LIMIT // (memory_limit + _RUNNER_BYTES)), 1)


@contextlib.contextmanager
def remote_client(scheduler: Any) -> Iterator[Any]:
    """From an address, a cluster object, or a client, which stays open."""
    if isinstance(scheduler, distributed.Client):
        yield scheduler
        return
    address = getattr(scheduler, "scheduler_address", scheduler)
    if not isinstance(address, str) or not address.strip():
        raise UsageError(f"scheduler is {quoted(scheduler)}: it must be an address, a cluster or a client")
    if address.startswith("tls://") and isinstance(scheduler, str) and not distributed.Security().tls_ca_file:
        raise UsageError(
            "a tls:// scheduler needs certificates: set distributed.comm.tls in Dask's configuration"
        )
    try:
        normalize_address(address)  # a client that fails on it cannot even be closed
        client = distributed.Client(scheduler, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        cause = printable(str(error.__cause__ or "") or str(error), 200)
        raise UsageError(f"cannot reach a Dask scheduler at {printable(address)}: {cause}") from None
    try:
        yield client
    finally:
        with silence_logging_cmgr(logging.CRITICAL):  # a client that is trying to reconnect logs a traceback
            client.close()


@dataclass(frozen=True)
class Order:
    """A run as it travels. Dask would search a tuple or a dict for tasks."""

    name: str
    packed: bytes
    arguments: dict[str, Any]
    version: str
    owner: str


def perform(order: Order) -> dict[str, Any]:
    """The task, on a worker."""
    version = order.version
    worker = distributed.get_worker()
    if version != _VERSION:
        message = f"the worker {worker.address} has kpmodels {_VERSION}, and the client {version}"
        return {"status": "misused", "message": message}
    worker.log_event(_STARTS, (order.name, worker.address))
    task = worker.state.tasks.get(worker.get_current_task())

    def is_wanted() -> bool:
        """Dask cannot stop a task, but marks one whose client has gone."""
        return getattr(task, "state", "") != "cancelled" and worker.status.name not in ("closing", "closed")

    answer = pool.answer_to(order.packed, order.arguments, is_wanted, order.owner)
    if answer["status"] == "lost":
        raise distributed.Reschedule  # if it is still wanted, then elsewhere
    return answer


@dataclass
class Dispatch:
    """Runs on their way through a cluster."""

    client: Any
    jobs: Sequence[Job]
    threads: int = 0
    """How many runs the cluster can take at once, as last seen."""
    _name: str = field(default_factory=lambda: uuid.uuid4().hex)
    _out: dict[Any, Job] = field(default_factory=dict)
    _starts: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    _submissions: dict[str, int] = field(default_factory=lambda: defaultdict(int))

    @cached_property
    def _has_users_code(self) -> bool:
        return any(job.has_users_code for job in self.jobs)

    def answers(self) -> Generator[list[tuple[Job, dict[str, Any]]], None, None]:
        """Those that have arrived, every few hundredths of a second, until all have."""
        waiting, next_count = deque(self.jobs), 0.0
        done = distributed.as_completed(loop=self.client.loop, with_results=True, raise_errors=False)
        self.client.subscribe_topic(_STARTS, self._hear)
        try:
            while waiting or self._out:
                self._require_scheduler()
                if time.monotonic() >= next_count:
                    next_count = time.monotonic() + _SECONDS_BETWEEN_COUNTS
                    with contextlib.suppress(OSError):  # the next round finds out why
                        self.threads = sum(self.client.nthreads().values())
                done.update(self._submit(waiting))
                time.sleep(_POLL_SECONDS)
                answers = []
                for future, value in done.next_batch(block=False):
                    job = self._out.pop(future)
                    if (answer := self._answer(job, future, value)) is None:
                        waiting.appendleft(job)
                    else:
                        answers.append((job, answer))
                    future.release()
                yield answers
        except Exception:
            self._require_scheduler()  # its loss shows as many kinds of error
            raise
        finally:
            done.clear()
            for future in self._out:
                future.release()
            if self.client.status == "running":
                self.client.unsubscribe_topic(_STARTS)

    def _require_scheduler(self) -> None:
        if self.client.status != "running":
            raise ConnectionError("the scheduler was lost; the same command goes on from the stored runs")

    def _hear(self, event: tuple[float, Any]) -> None:
        name, worker = event[1]
        if name.startswith(self._name):
            self._starts[name.removeprefix(self._name)].append(worker)

    def _submit(self, waiting: deque[Job]) -> list[Any]:
        most = _LEAST_AHEAD + _AHEAD_PER_THREAD * self.threads
        if len(self._out) > 0.75 * most:  # a batch costs the scheduler far less than its runs one by one
            return []
        size = sum(len(job.instance.packed) for job in self._out.values())
        jobs: list[Job] = []
        while waiting and (count := len(self._out) + len(jobs)) < most:
            if size > _MOST_BYTES_AHEAD and count > self.threads:
                break
            jobs.append(waiting.popleft())
            size += len(jobs[-1].instance.packed)
            self._submissions[jobs[-1].key] += 1
        if not jobs:
            return []
        keys = [("kpmodels", self._name, job.key, self._submissions[job.key]) for job in jobs]
        owner = self._name if self._has_users_code else ""
        orders = [
            Order(self._name + job.key, job.instance.packed, job.arguments, _VERSION, owner) for job in jobs
        ]
        with warnings.catch_warnings():
            # Dask advises scattering large data, but what is scattered is lost with its worker.
            warnings.filterwarnings("ignore", "Sending large graph")
            futures = self.client.map(perform, orders, key=keys)
        self._out.update(zip(futures, jobs, strict=True))
        return futures

    def _answer(self, job: Job, future: Any, value: Any) -> dict[str, Any] | None:
        """None if the run is to be sent again."""
        starts = self._starts[job.key]
        if isinstance(value, dict):
            return {**value, "lost_workers": starts[:-1]}
        error = value[1] if future.status == "error" else value
        if isinstance(error, ImportError):
            raise UsageError(f"the cluster lacks a package: {error}. Install kpmodels on all its machines")
        if future.status == "error" and not isinstance(error, distributed.KilledWorker):
            return {"status": "crashed", "message": f"{type(error).__name__}: {error}"}
        # Dask also gives up on runs that only waited on the workers that died.
        if len(starts) < _MOST_ATTEMPTS and self._submissions[job.key] < _MOST_ATTEMPTS:
            return None
        return {"status": "lost", "message": "its workers kept dying", "lost_workers": starts}
