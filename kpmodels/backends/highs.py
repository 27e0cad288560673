"""HiGHS as a MIP solver.

A large model is solved in a process of its own: HiGHS can spend minutes, or all memory, between two
looks at the clock, and only a process can be ended.
"""

import math
import os
import pickle
import sys
import time
from collections.abc import Callable
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from kpmodels.backends.answer import Answer
from kpmodels.backends.highs_session import Status, new_session, run_session
from kpmodels.backends.process import python_command, supervising
from kpmodels.backends.trust import SHARE_OF_STEP, are_whole, disguise
from kpmodels.base.arrays import Floats
from kpmodels.base.memory import resident_bytes
from kpmodels.base.run import Run
from kpmodels.model.data import ModelData

NAME = "HiGHS"

_MOST_NONZEROS_IN_PROCESS = 5000
_CLAIMS: dict[Any, Any] = {
    Status.kOptimal: "optimal",
    Status.kInfeasible: "no_optimum",
    Status.kUnbounded: "no_optimum",
    Status.kUnboundedOrInfeasible: "no_optimum",
}


def minimise(
    model: ModelData,
    run: Run,
    gap: float,
    start: Floats | None,
    node_limit: int = 2**31 - 1,
    on_solution: Callable[[Answer], None] | None = None,
) -> Answer:
    """Solve a model that is minimised and has no constant."""
    if model.matrix.nnz <= _MOST_NONZEROS_IN_PROCESS or not sys.executable or hasattr(sys, "frozen"):
        return _minimise_here(model, run, gap, start, node_limit, on_solution)
    with supervising(NAME) as supervisor:
        folder = supervisor.folder
        bare = ModelData(**{entry.name: getattr(model, entry.name) for entry in fields(ModelData)})
        (folder / "task").write_bytes(
            pickle.dumps((bare, time.time() + run.seconds_left, run.seed, gap, start, node_limit))
        )
        follower = on_solution and _follower(folder / "answer", on_solution)
        status = supervisor.solve(python_command(__name__, "work"), run, follower)
        if not (folder / "answer").exists():
            return Answer(message=supervisor.failure(status, run))
        answer, reason = pickle.loads((folder / "answer").read_bytes())
        if reason in ("time_limit", "gap", "memory"):
            run.stop(reason)
        if status != 0 and run.reason == "finished" and answer.claim == "stopped":
            answer.message = supervisor.failure(status, run)
    return answer


def _follower(file: Path, on_solution: Callable[[Answer], None]) -> Callable[[], None]:
    """Passes on the solution in the other process's file, whenever that has changed."""
    seen = None

    def look() -> None:
        nonlocal seen
        if file.exists() and (changed := file.stat().st_mtime_ns) != seen:
            seen, (answer, _) = changed, pickle.loads(file.read_bytes())
            if answer.x is not None:
                on_solution(answer)

    return look


def work() -> None:
    """The other process: solve the file `task`, and keep the file `answer` current."""
    model, deadline, seed, gap, start, node_limit = pickle.loads(Path("task").read_bytes())
    run = Run(max(deadline - time.time(), 0), seed=seed, memory_limit=sys.maxsize)

    def save(answer: Answer) -> None:
        Path("draft").write_bytes(pickle.dumps((answer, run.reason)))
        Path("draft").replace("answer")

    save(_minimise_here(model, run, gap, start, node_limit, save))


def _minimise_here(
    model: ModelData,
    run: Run,
    gap: float,
    start: Floats | None,
    node_limit: int,
    on_solution: Callable[[Answer], None] | None = None,
) -> Answer:
    has_step = (
        model.integer.any() and are_whole(model.objective) and not model.objective[~model.integer].any()
    )
    factor = disguise(model.objective) if has_step else 1.0
    closed = 1e-7 if factor == 1 else SHARE_OF_STEP * factor
    solver = new_session(replace(model, objective=factor * model.objective))
    options = {"mip_rel_gap": gap, "mip_abs_gap": closed, "mip_feasibility_tolerance": 1e-7}
    for option, value in (options | {"random_seed": run.seed % 2**31, "mip_max_nodes": node_limit}).items():
        solver.setOptionValue(option, value)
    if start is not None:
        solver.setSolution(model.variable_count, np.arange(model.variable_count, dtype=np.int32), start)
    ceiling = resident_bytes(os.getpid()) + run.memory_limit

    def improved(event: Any) -> None:
        if on_solution is not None:
            on_solution(
                Answer(
                    x=np.array(event.data_out.mip_solution),
                    bound=_finite(event.data_out.mip_dual_bound / factor),
                )
            )

    def check_memory(event: Any) -> None:
        if event.data_out.mip_node_count % 64 == 1 and resident_bytes(os.getpid()) > ceiling:
            run.stop("memory")

    solver.cbMipImprovingSolution.subscribe(improved)
    solver.cbMipInterrupt.subscribe(check_memory)
    status = run_session(solver, run)
    info = solver.getInfo()
    answer = Answer(_CLAIMS.get(status, "stopped"), nodes=max(info.mip_node_count, 0))
    if answer.claim == "no_optimum":
        return answer
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        answer.x = np.array(solver.getSolution().col_value)
    if model.integer.any() and (answer.claim == "optimal" or run.reason != "finished"):
        answer.bound = _finite(info.mip_dual_bound / factor) if info.mip_node_count >= 0 else None
        if answer.claim == "optimal" and gap and info.objective_function_value - info.mip_dual_bound > closed:
            answer.claim = "stopped"
            run.stop("gap")
    elif answer.claim == "stopped" and run.reason == "finished":
        answer.message = f"HiGHS ended with the status {solver.modelStatusToString(status)!r}"
    return answer


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
