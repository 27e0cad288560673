"""`gap` as a table, a small example, and its picture."""

from dataclasses import replace

from kpmodels.problems.common.tables import (
    CAPACITY,
    PROFIT,
    PROJECT_NAMES,
    USES,
    WEIGHT,
    Axis,
    Layout,
    Role,
    split_words,
)

_AGENTS = Axis(
    Role("container_names", ("agent",), split_words("machine, worker, person, team, container, knapsack")),
    (CAPACITY,),
    "agents",
)
# An assignment's "cost" is what it minimises, unless it has profits too.
_GAP_PROFIT = replace(PROFIT, rarer=(*PROFIT.rarer, "cost"), per=_AGENTS)
_GAP_WEIGHT = Role("weights", ("weight", "size"), ("cost", "load", *WEIGHT.rarer), per=_AGENTS)


TABLE = Layout((_GAP_PROFIT, _GAP_WEIGHT), "agent", "member", _AGENTS, has_pairs=True)
EXAMPLE = {
    "names": PROJECT_NAMES,
    "profits": [[60, 100, 120, 70], [55, 110, 90, 80]],
    "weights": USES,
    "container_names": ["north", "south"],
    "capacities": [45, 30],
}
PICTURE = "containers"
