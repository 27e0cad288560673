import os
import subprocess
import sys

from kpmodels.jit.compiling import INT, helper, kernel

CALLEE = """
from kpmodels.jit.compiling import INT
from kpmodels.jit.compiling import kernel

@kernel(INT)
def double(number):
    if number < 0:
        raise ValueError("negative")
    return 2 * number
"""
CALLER = """
from callee import double
from kpmodels.jit.compiling import INT
from kpmodels.jit.compiling import kernel

@kernel(INT)
def add_one(number):
    return double(number) + 1
"""
PROGRAM = """
from caller import add_one, double
try:
    add_one(-1)
except ValueError as error:
    print(add_one(20), error, len(add_one.stats.cache_hits), len(double.stats.cache_hits))
"""


@helper
def halve(number):
    return number // 2


def test_a_cached_caller_finds_a_callee_that_was_compiled_again(tmp_path):
    (tmp_path / "callee.py").write_text(CALLEE)
    (tmp_path / "caller.py").write_text(CALLER)

    def run(first=""):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-c", first + PROGRAM]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    assert run() == ["41", "negative", "0", "0"]
    for file in tmp_path.rglob("callee.*.nb?"):
        file.unlink()
    # Another function is compiled first, so numba's own name for the callee changes.
    assert run("import numba; numba.njit(lambda: 0)()") == ["41", "negative", "1", "0"]


def test_the_amendments_work_with_this_numba(monkeypatch):
    monkeypatch.setattr("kpmodels.jit.compiling.enable_cache", lambda _: None)

    @kernel(INT)
    def inner(number):
        return halve(number) + 123456789

    @kernel(INT)
    def outer(number):
        return inner(number)

    assert outer(10) == 123456794
    assert halve(10) == 5  # from Python, though it has been compiled for these types
    assert "123456789" in inner.inspect_llvm((INT,))
    assert "123456789" not in outer.inspect_llvm((INT,))
    (compiled,) = halve.overloads.values()
    assert not compiled.library.get_pointer_to_function(compiled.fndesc.mangled_name)
