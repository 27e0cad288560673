"""Several capacities at once: their check, and their table."""

from kpmodels.base.arrays import Array
from kpmodels.base.exact import Exact
from kpmodels.base.numbers import show
from kpmodels.base.text import table_of
from kpmodels.problems.common import checks
from kpmodels.problems.problem import Names, label


def check_resources(loads: Array, weights: Exact, capacities: Exact, names: Names) -> None:
    """`loads` is in the weights' units."""
    checks.within_capacities(
        loads,
        weights.scale,
        capacities.units,
        capacities.scale,
        lambda at: f"the capacity of resource {label(names, at)}",
    )


def resources_text(loads: Array, weights: Exact, capacities: Exact, names: Names) -> str:
    def row(resource: int) -> list[str]:
        return [
            label(names, resource),
            show(weights.value(loads[resource])),
            show(capacities.shown[resource]),
        ]

    return table_of(["resource", "used", "capacity"], range(len(loads)), row, "<>>")
