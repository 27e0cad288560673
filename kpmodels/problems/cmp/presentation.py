"""`cmp` as a table, a small example, and its picture."""

from dataclasses import replace

from kpmodels.problems.common.tables import BOUND, WEIGHT, Layout

_COIN = replace(WEIGHT, words=(*WEIGHT.words, "coin", "denomination", "value"), rarer=("amount", "note"))

TABLE = Layout((_COIN, replace(BOUND, is_optional=True)), capacity_is_target=True, is_unbounded=True)
EXAMPLE = {"names": ["penny", "nickel", "dime", "quarter"], "weights": [1, 5, 10, 25], "capacity": 68}
PICTURE = "coins"
