import pytest

import kpmodels
from kpmodels.base.provenance import refuse_to_replace_input

PROBLEM = kpmodels.Knapsack([6, 10, 12], [1, 2, 3], 5)


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx", "kp", "pb", "lp", "mps"])
def test_the_input_is_known_by_any_name(tmp_path, monkeypatch, ending):
    path = tmp_path / f"problem.{ending}"
    is_model = ending in ("lp", "mps")
    kpmodels.write(kpmodels.formulate(PROBLEM) if is_model else PROBLEM, path)
    monkeypatch.chdir(tmp_path)
    problem = kpmodels.read(path.name)
    monkeypatch.chdir(tmp_path.parent)
    derived = [] if is_model else [kpmodels.with_rules(problem, at_most=1), kpmodels.formulate(problem)]
    for each in (problem, *derived, *([kpmodels.Model.read(path)] if is_model else [])):
        refuse_to_replace_input(each, tmp_path / "plan.csv")
        with pytest.raises(kpmodels.UsageError, match="is the input"):
            refuse_to_replace_input(each, path)


def test_a_file_with_rules_keeps_its_guard_under_more_rules(tmp_path):
    kpmodels.write(kpmodels.with_rules(PROBLEM, at_most=2), tmp_path / "a.json")
    problem = kpmodels.with_rules(kpmodels.read(tmp_path / "a.json"), include=[0])
    with pytest.raises(kpmodels.UsageError, match="is the input"):
        refuse_to_replace_input(problem, tmp_path / "a.json")


def test_no_plan_replaces_a_json_input(tmp_path):
    kpmodels.write(PROBLEM, path := tmp_path / "a.json")
    with pytest.raises(kpmodels.UsageError, match="is the input"):
        kpmodels.write_plan(kpmodels.solve(kpmodels.read(path), "highs"), path)
    assert kpmodels.read(path) == PROBLEM
