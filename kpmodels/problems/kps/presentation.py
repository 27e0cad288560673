"""`kps` as a table, a small example, and its picture."""

from kpmodels.problems.common.tables import PROFIT, WEIGHT, Axis, Layout, Role, split_words

_FAMILIES = Axis(
    Role("group_names", ("family", "families", "group", "class"), ("category", "type")),
    (
        Role("setup_costs", ("setup cost", "set up cost", "fixed cost")),
        Role(
            "setup_weights", split_words("setup weight, set up weight, setup size, setup time, setup hours")
        ),
    ),
    "families",
)

TABLE = Layout((PROFIT, WEIGHT), group=_FAMILIES)
EXAMPLE = {
    "group_names": ["tables", "chairs"],
    "names": [["oak table", "pine table"], ["stool", "armchair"]],
    "profits": [[60, 40], [15, 45]],
    "weights": [[20, 15], [4, 12]],
    "setup_costs": [25, 10],
    "setup_weights": [6, 5],
    "capacity": 50,
}
PICTURE = "families"
