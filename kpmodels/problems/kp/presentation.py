"""`kp` as a table, a small example, and its picture."""

from kpmodels.problems.common.tables import PROFIT, PROJECTS, WEIGHT, Layout

TABLE = Layout((PROFIT, WEIGHT), with_copies="bkp")
EXAMPLE = {**PROJECTS, "capacity": 50}
PICTURE = "items"
