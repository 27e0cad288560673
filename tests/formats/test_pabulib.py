"""Participatory budgets."""

import pytest

import kpmodels
from kpmodels import InvalidProblemError, Knapsack
from kpmodels.formats.files import read_contents

PROJECTS = 'project_id;cost;name\n1;60;Playground\n2;45;"Racks; ""covered"""\n3;40;Trees\n'
BALLOTS = "voter_id;vote\n1;1,2\n2;1,3\n3;3\n4;2,1\n"
POINTS = "voter_id;vote;points\n1;1,2;4,1\n2;3;5\n"
GROUPED = "project_id;cost;votes;category\n1;60;5;play\n2;45;3;green\n3;40;3;green\n"


@pytest.fixture
def read(tmp_path):
    def contents(meta="", kind="approval", projects=PROJECTS, votes=BALLOTS, budget="90", **options):
        text = f"META\nkey;value\nbudget;{budget}\nvote_type;{kind}\n{meta}PROJECTS\n{projects}VOTES\n{votes}"
        (tmp_path / "town.pb").write_text(text)
        return read_contents(tmp_path / "town.pb", **options)

    return contents


def test_projects_keep_their_names(read):
    names = ["Playground", 'Racks; "covered"', "Trees"]
    assert read(budget="90,50").pick(0) == Knapsack([3, 2, 2], [60, 45, 40], 90.5, names=names)
    assert read(projects=GROUPED).pick(0).names == ("1", "2", "3")


@pytest.mark.parametrize(
    ("given", "profits"),
    [
        ({"kind": "cumulative", "votes": POINTS}, [4, 1, 5]),
        ({"kind": "scoring", "votes": POINTS, "meta": "default_score;2\n"}, [6, 3, 7]),
        ({"kind": "ordinal"}, [8, 5, 5]),
        ({"kind": "ordinal", "meta": "max_length;2\n"}, [5, 3, 3]),
        ({"projects": GROUPED}, [5, 3, 3]),
        ({"kind": "cumulative", "projects": GROUPED, "votes": POINTS}, [4, 1, 5]),
        ({"kind": "cumulative", "projects": "project_id;cost;votes;score\n1;60;2;9\n"}, [9]),
    ],
)
def test_what_a_project_is_worth(read, given, profits):
    assert read(**given).pick(0).profits.tolist() == profits


@pytest.mark.parametrize(
    ("meta", "objective"),
    [
        ("max_sum_cost;10\nmax_length;1\n", 6),  # these bound a ballot
        ("categories;play,green\nbudget_per_category;70,50\n", 5),
        ("min_project_score_threshold;4\n", 5),
        ("max_project_cost;44\n", 3),
    ],
)
def test_further_limits_are_applied(read, meta, objective):
    assert kpmodels.solve(read(meta, projects=GROUPED).pick(0)).objective == objective


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ({"meta": "max_funded;2\n"}, "max_funded"),
        ({"meta": "reserve;20\n"}, "reserve"),
        ({"meta": "budget_per_category;70,50\n"}, "budget_per_category"),
        ({"meta": "num_votes;5\n"}, "num_votes"),
        ({"meta": "num_projects;4\n"}, "num_projects"),
        ({"projects": "project_id;cost;pledged\n1;60;x\n2;45;\n3;40;\n"}, "pledged"),
    ],
)
def test_what_cannot_be_applied_stops_until_it_is_ignored(read, given, name):
    with pytest.raises(InvalidProblemError, match=rf"line \d+: .*--ignore '{name}'"):
        read(**given)
    assert kpmodels.solve(read(**given, ignore=name).pick(0)).objective == 4


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"budget": "90,000"}, "line 3: the budget is '90,000'"),
        ({"kind": "ranked"}, "line 4: the vote_type 'ranked'"),
        ({"votes": "voter_id;vote\n1;7\n"}, "line 12: there is no project '7'"),
        ({"kind": "cumulative"}, "VOTES must have one column 'points'"),
        ({"projects": "project_id;name;cost\n1;a;2;60\n"}, "line 7: 4 fields under 3 headers"),
        ({"projects": "project_id;cost\n1;60\n1;5\n"}, "line 8: two projects have the id '1'"),
        ({"meta": "budget;5\n"}, "line 5: the key 'budget' is given twice"),
    ],
)
def test_bad_files(read, given, message):
    with pytest.raises(InvalidProblemError, match=message):
        read(**given)


def test_what_is_unused_is_named(read):
    assert read("rule;greedy\n", projects=GROUPED).notes[-1].endswith("'rule', 'category'.")


def test_a_round_trip_keeps_names_and_digits(tmp_path):
    problem = Knapsack([-1.5, 2], [1.125, 3], 4.125, names=["a;b", "ż"])
    kpmodels.write(problem, tmp_path / "a.pb")
    assert kpmodels.read(tmp_path / "a.pb") == problem
