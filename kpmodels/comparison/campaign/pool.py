"""A worker's side of a run: hand it to a runner process, which is kept for the next unless it had to be ended."""

import contextlib
import os
import pickle
import queue
import subprocess
import threading
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

from kpmodels.backends.process import python_command, supervising
from kpmodels.base.errors import SolverError
from kpmodels.base.memory import in_megabytes, resident_bytes
from kpmodels.comparison.record import surroundings

# A method stops itself at its limits and hands over its best answer. These margins are for one that does not.
GRACE_SECONDS, _GRACE_SHARE = 10.0, 0.25
_SPARE_BYTES, _SPARE_SHARE = 150 * 10**6, 0.25
_LOADING_SECONDS, _LOADING_BYTES = 1800.0, 10**9  # for reading the instance, and compiling
_KEPT_BYTES = 300 * 10**6  # a runner that has grown by more than this is not used again

_idle: list["_Runner"] = []  # starting one takes a second, and many runs take a millisecond


def answer_to(
    packed: bytes, arguments: dict[str, Any], is_wanted: Callable[[], bool] = lambda: True, owner: str = ""
) -> dict[str, Any]:
    """The answer to a run, as the fields of a record, whatever becomes of its process.

    A runner serves one `owner`. A campaign with a user's code is one, since its modules may change before the next.
    """
    answer = None
    while answer is None:
        try:
            runner = _idle.pop()
        except IndexError:
            try:
                runner = _Runner(owner)
            except SolverError as error:
                answer = {"status": "crashed", "message": str(error)}
                break
        if runner.owner != owner:
            runner.close()
            continue
        try:
            answer = runner.run(packed, arguments, is_wanted)
        finally:
            if runner.is_reusable:
                _idle.append(runner)
            else:
                runner.close()
    return {**answer, **surroundings(), "finished": datetime.now(UTC).isoformat(timespec="seconds")}


def close_idle_runners() -> None:
    with contextlib.suppress(IndexError):
        while True:
            _idle.pop().close()


class _Runner:
    def __init__(self, owner: str) -> None:
        self.owner, self.is_reusable, self._first_size = owner, False, 0
        with contextlib.ExitStack() as stack:
            self._supervisor = stack.enter_context(supervising("its process"))
            self._supervisor.start(
                python_command(f"{__package__}.runner", "serve"),
                cwd=None,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env={"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", **os.environ},
            )
            self._cleanup = stack.pop_all()
        self._process: Any = self._supervisor.process
        self._events: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._event: tuple[str, Any] = ("starting", None)
        threading.Thread(target=self._listen, daemon=True).start()

    def run(
        self, packed: bytes, arguments: dict[str, Any], is_wanted: Callable[[], bool]
    ) -> dict[str, Any] | None:
        """None if the process had ended while it was idle, which is no fault of this run."""
        was_idle, self.is_reusable = self.is_reusable, False
        with contextlib.suppress(OSError):
            self._process.stdin.write(pickle.dumps((packed, arguments)))
            self._process.stdin.flush()
        phase, size = "starting", self._size()
        while True:
            is_loading = phase != "solving"
            seconds = (
                arguments["time_limit"] * (1 + _GRACE_SHARE) + GRACE_SECONDS + _LOADING_SECONDS * is_loading
            )
            growth = (
                arguments["memory_limit"] * (1 + _SPARE_SHARE) + _SPARE_BYTES + _LOADING_BYTES * is_loading
            )
            match self._supervisor.watch(
                self._next_event, seconds, size + growth, is_wanted, with_children=True
            ):
                case "unwanted":
                    return {"status": "lost", "message": "the scheduler called it off"}
                case "time":
                    return {"status": "hung", "message": f"ended after {seconds:,.1f} s of {phase}"}
                case "memory":
                    return {"status": "out_of_memory", "message": f"ended at {in_megabytes(growth)}"}
            event, value = self._event
            if event == "ended":
                if was_idle and phase == "starting":
                    return None
                self._supervisor.has_ended(1.0)  # its output closes a moment before it has its exit status
                return {
                    "status": "crashed",
                    "message": self._supervisor.cause_of_death(self._supervisor.end()),
                }
            if event == "answer":
                is_small = self._size() < self._first_size + _KEPT_BYTES
                self.is_reusable = is_small and value["status"] not in ("crashed", "out_of_memory")
                return value
            phase = event
            if event == "solving":
                size = self._size()
                self._first_size = self._first_size or size

    def close(self) -> None:
        """CBC and HiGHS are in a group of their own, whose guard ends them and clears up."""
        with self._cleanup:
            self._supervisor.end()
            with contextlib.suppress(OSError):
                self._process.stdin.close()

    def _listen(self) -> None:
        with contextlib.suppress(Exception), self._process.stdout as stream:
            while True:
                self._events.put(pickle.load(stream))
        self._events.put(("ended", None))

    def _next_event(self, seconds: float) -> bool:
        try:
            self._event = self._events.get(timeout=seconds)
        except queue.Empty:
            return False
        return True

    def _size(self) -> int:
        return resident_bytes(self._process.pid)
