"""`ssp` as a table, a small example, and its picture."""

from kpmodels.problems.common.tables import AMOUNT, Layout

TABLE = Layout((AMOUNT,), capacity_is_target=True)
EXAMPLE = {"names": ["March", "April", "May", "June"], "weights": [41, 34, 21, 8], "capacity": 65}
PICTURE = "subset"
