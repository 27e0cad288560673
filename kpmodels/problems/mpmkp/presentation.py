"""`mpmkp` as a table, a small example, and its picture."""

from dataclasses import replace

from kpmodels.problems.common.tables import (
    BY_YEAR,
    PERIOD,
    PROFIT,
    PROJECT_NAMES,
    RESOURCE,
    USES,
    WEIGHT,
    YEARS,
    Axis,
    Layout,
    Role,
)

_PERIODS = Axis(PERIOD)
_SUPPLIES = Axis(RESOURCE, (Role("supplies", ("supply", "supplies", "capacity"), per=_PERIODS),), "resources")


TABLE = Layout(
    (replace(PROFIT, per=_PERIODS), replace(WEIGHT, per=_SUPPLIES)),
    "period",
    "member",
    _SUPPLIES,
    items_first=("profits",),
    item_noun="request",
)
EXAMPLE = {
    **YEARS,
    "names": PROJECT_NAMES,
    "profits": BY_YEAR,
    "weights": USES,
    "resource_names": ["steel", "timber"],
    "supplies": [[25, 20, 20], [20, 20, 25]],
}
PICTURE = "supplies"
