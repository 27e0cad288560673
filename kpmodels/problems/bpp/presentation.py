"""`bpp` as a table, a small example, and its picture."""

from kpmodels.problems.common.tables import AMOUNT, Layout, Role, split_words

_DEMAND = Role(
    "demands",
    split_words("demand, quantity, qty"),
    split_words("count, copies, pcs, pieces, no off"),
    is_whole=True,
    is_optional=True,
)


TABLE = Layout((AMOUNT, _DEMAND), "bin", "bin")
EXAMPLE = {"names": ["desk", "shelf", "chair", "lamp"], "weights": [6, 5, 4, 3], "capacity": 10}
PICTURE = "bins"
