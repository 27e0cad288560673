"""Many bounded knapsacks in one call, which several threads can make at once."""

from kpmodels.base.arrays import Floats, Ints
from kpmodels.jit.compiling import FLOATS, GIVEN_FLOATS, GIVEN_INTS, INTS, kernel
from kpmodels.jit.intrinsics import fetch_and_increment
from kpmodels.kernels.bounded import solve_bounded_knapsack


@kernel(
    GIVEN_FLOATS, GIVEN_INTS, GIVEN_INTS, GIVEN_INTS, GIVEN_FLOATS, GIVEN_FLOATS, GIVEN_INTS, INTS, FLOATS, FLOATS, INTS
)  # fmt: skip
def solve_bounded_knapsacks(
    profits: Floats,
    first_profits: Ints,
    starts: Ints,
    weights: Ints,
    lower: Floats,
    upper: Floats,
    capacities: Ints,
    counter: Ints,
    x: Floats,
    bounds: Floats,
    signals: Ints,
) -> None:
    """Knapsack k has the items from `starts[k]`, and the profits from `first_profits[k]`.

    Threads that call this with the same `counter`, at first 0, share the knapsacks.
    """
    while True:
        k = fetch_and_increment(counter)
        if k >= len(bounds):
            return
        start, end = starts[k], starts[k + 1]
        own = profits[first_profits[k] : first_profits[k] + end - start]
        bounds[k] = solve_bounded_knapsack(
            own, weights[start:end], lower[start:end], upper[start:end], capacities[k], x[start:end], signals
        )
