import os
import subprocess
import sys
from pathlib import Path

import pytest

import kpmodels
from kpmodels.jit import cache
from kpmodels.kernels import stop
from kpmodels.kernels.core.knapsack import solve_knapsack
from kpmodels.kernels.core.real import solve_real_knapsack

RENAMED = """
import inspect
from numba.core import caching
exec(inspect.getsource(caching.IndexDataCacheFile).replace("._source_stamp", "._renamed"), vars(caching))
from kpmodels.jit.compiling import INT, kernel

@kernel(INT)
def double(number):
    return 2 * number

print(double(21), len(double.stats.cache_hits))
"""


def test_a_change_in_a_callee_or_its_constants_is_noticed(monkeypatch):
    stamp = solve_real_knapsack._cache._cache_file._source_stamp
    assert stamp == cache._stamp(solve_real_knapsack)
    with monkeypatch.context() as patch:
        patch.setattr(stop, "WORK_BETWEEN_POLLS", 1)
        assert stamp != cache._stamp(solve_real_knapsack)
    monkeypatch.setattr(stop.should_stop.py_func, "__code__", stop.tally.py_func.__code__)
    assert stamp != cache._stamp(solve_real_knapsack)


def test_the_quick_way_to_load_works_with_this_numba(monkeypatch):
    context = solve_knapsack.targetctx
    monkeypatch.setattr(context, "refresh", lambda: pytest.fail("it took the slow way"))
    assert cache._load([solve_knapsack._cache], solve_knapsack.signatures[0], context) is not None


def test_a_renamed_internal_gives_a_warning_and_numbas_own_cache(tmp_path):
    (tmp_path / "mine.py").write_text(RENAMED)
    environment = os.environ | {"PYTHONPATH": str(Path(kpmodels.__file__).parents[1])}
    for cache_hits in "01":
        done = subprocess.run(
            [sys.executable, "mine.py"],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            text=True,
            check=True,
        )
        assert done.stdout.split() == ["42", cache_hits]
        assert "has no _cache_file._source_stamp" in done.stderr
