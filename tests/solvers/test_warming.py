import sys
from importlib import import_module
from pathlib import Path

import pytest

import kpmodels
from kpmodels.cli.app import main
from kpmodels.dispatch import warming
from kpmodels.dispatch.warming import modules_of


def test_warming_up_reaches_every_kernel(monkeypatch):
    root = Path(kpmodels.__file__).parent
    with_kernels = {
        ".".join(path.relative_to(root.parent).with_suffix("").parts).removesuffix(".__init__")
        for path in root.rglob("*.py")
        if "\n@kernel(" in path.read_text(encoding="utf-8")
    }
    assert len(with_kernels) > 50
    imported = set()
    import_module("kpmodels.relaxations")  # the packages are walked, but nothing is compiled
    monkeypatch.setattr(warming, "import_module", lambda name: imported.add(name) or sys.modules.get(name))
    kpmodels.warm_up()
    assert with_kernels <= imported


def test_one_problem_does_not_compile_the_others():
    assert not [module for module in modules_of("kp") if module.startswith("kpmodels.solvers.gap")]


def test_the_command(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["warm-up", "kps"])
    assert capsys.readouterr().err.startswith("kps: ")
    assert kpmodels.warm_up("kps") == 0
    with pytest.raises(SystemExit, match="2"):
        main(["warm-up", "kps", "mkp"])
    assert "kps: " not in capsys.readouterr().err
