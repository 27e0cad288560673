"""`multiple-kp` as a table, a small example, and its picture."""

from kpmodels.problems.common.tables import (
    CAPACITY,
    PROFIT,
    PROJECTS,
    WEIGHT,
    Axis,
    Layout,
    Role,
    split_words,
)

_KNAPSACKS = Axis(
    Role("container_names", ("knapsack", "container"), split_words("bin, bag, truck, vehicle, name")),
    (CAPACITY,),
    "knapsacks",
)

TABLE = Layout((PROFIT, WEIGHT), "knapsack", "member", _KNAPSACKS)
EXAMPLE = {**PROJECTS, "container_names": ["north", "south"], "capacities": [35, 30]}
PICTURE = "containers"
