"""`ukp` as a table, a small example, and its picture."""

from kpmodels.problems.common.tables import PROFIT, WEIGHT, Layout

TABLE = Layout((PROFIT, WEIGHT), is_unbounded=True, with_copies="bkp")
EXAMPLE = {
    "names": ["box", "crate", "pallet"],
    "profits": [30, 70, 130],
    "weights": [7, 15, 26],
    "capacity": 60,
}
PICTURE = "copies"
