from kpmodels.jit import cache
from kpmodels.kernels import stop
from kpmodels.kernels.core.knapsack import solve_knapsack
from kpmodels.kernels.core.real import solve_real_knapsack


def test_a_change_in_a_callee_or_its_constants_is_noticed(monkeypatch):
    stamp = solve_real_knapsack._cache._cache_file._source_stamp
    assert stamp == cache._stamp(solve_real_knapsack)
    with monkeypatch.context() as patch:
        patch.setattr(stop, "WORK_BETWEEN_POLLS", 1)
        assert stamp != cache._stamp(solve_real_knapsack)
    monkeypatch.setattr(stop.should_stop.py_func, "__code__", stop.tally.py_func.__code__)
    assert stamp != cache._stamp(solve_real_knapsack)


def test_the_quick_way_to_load_works_with_this_numba():
    assert (
        cache._load(solve_knapsack._cache, solve_knapsack.signatures[0], solve_knapsack.targetctx) is not None
    )
