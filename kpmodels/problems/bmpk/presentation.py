"""`bmpk` as a table, a small example, and its picture."""

from kpmodels.problems.common.tables import BUDGETS, PROFIT, PROJECTS, WEIGHT, YEARS, Layout

TABLE = Layout((PROFIT, WEIGHT), axis=BUDGETS, member_field="periods")
EXAMPLE = {**PROJECTS, **YEARS, "periods": [0, 0, 1, 2], "budgets": [25, 20, 20]}
PICTURE = "spending"
