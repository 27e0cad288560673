"""A problem whose linear relaxation sends weight from items into containers."""

from collections.abc import Callable
from typing import Any, NamedTuple

from kpmodels.base.arrays import Array, Floats
from kpmodels.base.exact import Exact


class Transportation(NamedTuple):
    """Profits and weights are in the units of the problem's own fields."""

    noun: str  # of a container; a `period` passes on what it does not use
    names: Any  # of the containers
    capacities: Exact
    profits: Array  # by item and container, or what broadcasts to that
    weights: Array
    as_x: Callable[[Floats], Floats]  # from the shares by item and container
    allowed: Any = True  # by item and container
    places_all: bool = False
