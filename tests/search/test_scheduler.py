"""What the searches share: the incumbent, the scheduler, and records."""

import math
import os
import subprocess
import sys

import pytest

from kpmodels.base.incumbent import Incumbent
from kpmodels.base.run import Run
from kpmodels.search.records import Record
from kpmodels.search.scheduler import FunctionSearch, Job, Scheduler, when
from kpmodels.search.workers import WorkerPool


def test_an_incumbent_that_minimises():
    run = Run()
    best = Incumbent(run, -9, math.inf, 100, tuple, -1, evaluate=lambda x: (x, -sum(x)) if min(x) else None)
    assert (best.submit([0, 1]), best.submit([3, 4]), best.submit([4, 4])) == (False, True, True)
    best.tighten(-5)
    best.tighten(-2)
    assert (run.best.x, run.best.bound, best.is_open()) == ((3, 4), 105, True)
    best.tighten(-8)
    assert [entry[1:] for entry in run.best.history] == [(None, None), (107, None), (107, 105), (107, 107)]
    assert not best.is_open()


def test_a_bound_below_every_solution_proves_infeasibility():
    best = Incumbent(Run(), -1, 5)
    assert best.outcome().proved is None
    best.tighten(-1)
    assert best.outcome().proved == "infeasible"


def test_turns_go_by_work_and_a_due_search_goes_first():
    run, scheduler, turns = Run(), Scheduler(), []

    def search(name, work):
        return FunctionSearch(lambda: turns.append(name) or work)

    scheduler.add(search("a", 3))
    scheduler.add(search("b", 1))
    scheduler.add(search("c", 1), when(lambda: len(turns) == 2))
    scheduler.run_while(lambda: len(turns) < 8, Incumbent(run, 0, 1), run)
    assert "".join(turns) == "abcbbabb"


@pytest.mark.parametrize("threads", [1, 2])
def test_a_job_is_charged_at_once_and_corrected_at_its_end(threads):
    run, scheduler, charged = Run(threads=threads), Scheduler(), []

    def finish(work):
        charged.append(scheduler.work[search])
        return work

    jobs = [Job(lambda _: 7, finish, 100)] * 3
    scheduler.add(search := FunctionSearch(jobs.pop))
    with WorkerPool(run) as workers:
        scheduler.run_while(lambda: bool(jobs), Incumbent(run, 0, 1), run, workers)
        while workers.finish_one():
            pass
    assert charged == ([100, 107, 114] if threads == 1 else [300, 207, 114])
    assert scheduler.work[search] == 21


def test_a_field_that_numpy_would_hide_is_refused():
    with pytest.raises(TypeError, match="item"):
        type("Pair", (Record,), {"__annotations__": {"item": int}})


def test_records_give_the_same_optimum_without_compiling():
    script = """
import kpmodels
for key, name, size in [("gap", "d", 9), ("mdkp", "chu-beasley", 14), ("mpr", "type-3", 14)]:
    result = kpmodels.solve(kpmodels.generate(key, name, size), "search")
    print(result.status, result.objective)
"""
    compiled, plain = (
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"NUMBA_DISABLE_JIT": flag})
        for flag in "01"
    )
    assert compiled == plain
    assert plain.count(b"optimal") == 3
