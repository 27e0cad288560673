"""`bkp` as a table, a small example, and its picture."""

from kpmodels.problems.common.tables import BOUND, PROFIT, PROJECTS, WEIGHT, Layout

TABLE = Layout((PROFIT, WEIGHT, BOUND))
EXAMPLE = {**PROJECTS, "bounds": [2, 1, 3, 1], "capacity": 70}
PICTURE = "copies"
