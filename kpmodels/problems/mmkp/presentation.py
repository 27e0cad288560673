"""`mmkp` as a table, a small example, and its picture."""

from dataclasses import replace

from kpmodels.problems.common.tables import (
    GROUPS,
    MONEY_AND_HOURS,
    OPTIONS,
    PROFIT,
    RESOURCES,
    WEIGHT,
    Layout,
)

TABLE = Layout(
    (PROFIT, replace(WEIGHT, per=RESOURCES)),
    x="choice",
    axis=RESOURCES,
    group=GROUPS,
    items_first=("weights",),
)
EXAMPLE = {**OPTIONS, **MONEY_AND_HOURS, "weights": [[[5, 4], [25, 20]], [[2, 3], [20, 25], [40, 30]]]}
PICTURE = "resources"
