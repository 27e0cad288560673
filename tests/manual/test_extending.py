"""The steps of "Extending kpmodels", carried out on a copy of the package."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys

from tests.manual import ROOT, page

RUN_ALL = """
import json, runpy, sys
from typer.testing import CliRunner
from kpmodels.cli.app import app

for arguments in json.loads(sys.argv[1]):
    result = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    print(result.output)
runpy.run_path("limited.py")
"""


def test_the_steps_give_a_method_a_rule_and_two_problems(tmp_path):
    for folder in ("kpmodels", "examples/data"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    text = page("extending.md")
    for path, code in re.findall(r"```python\n# (\S+)\n(.*?)```", text, re.DOTALL):
        file = tmp_path / path
        if not file.parent.exists():
            file.parent.mkdir()
            (file.parent / "__init__.py").touch()
        file.write_text(code, "utf-8")

    commands = [shlex.split(line) for line in re.findall(r"^kpmodels (.+)", text, re.MULTILINE)]
    done = subprocess.run(
        [sys.executable, "-c", RUN_ALL, json.dumps(commands)],
        cwd=tmp_path,
        env=os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    for expected in (
        r"lightest-first +feasible",
        r"status +optimal",
        r"lagrangian.*limit",
        "two of Museum",
        "objective +120",
    ):
        assert re.search(expected, done.stdout), done.stdout
