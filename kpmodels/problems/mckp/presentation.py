"""`mckp` as a table, a small example, and its picture."""

from kpmodels.problems.common.tables import GROUPS, OPTIONS, PROFIT, WEIGHT, Layout

TABLE = Layout((PROFIT, WEIGHT), x="choice", group=GROUPS)
EXAMPLE = {**OPTIONS, "capacity": 50}
PICTURE = "choices"
