"""The dominance criterion and the reduction MTRP (Martello and Toth 8.4), on the user's problem."""

from collections.abc import Iterable

from kpmodels.base.arguments import require, whole
from kpmodels.base.errors import NotApplicableError, UsageError
from kpmodels.base.numbers import floor_units, show
from kpmodels.problems.bpp.presolve import units_of
from kpmodels.problems.bpp.problem import BinPacking
from kpmodels.relaxations.common import limited
from kpmodels.solvers.bpp.arguments import relaxed_packing
from kpmodels.solvers.bpp.dominance import FREE, reduce


def mtrp(problem: BinPacking) -> list[tuple[int, ...]]:
    """Bins of at most three items that some optimal packing has, all together. Each lists its items.

    With demands, an item is listed once for each piece. Weightless items are never listed.

    >>> mtrp(BinPacking([99, 94, 79, 64, 50, 46, 43, 37, 32, 19, 18, 7, 6, 3], 100))
    [(0,), (1, 12)]
    """
    packing = relaxed_packing("mtrp", problem)
    if packing.is_infeasible:
        raise NotApplicableError("an item exceeds the capacity, so there is no packing to reduce")
    if units_of(problem)[1].is_rounded:
        raise NotApplicableError("mtrp needs exact weights, but these outgrow 63 bits. Use fewer decimals")
    with limited(None) as run:
        bins = reduce(packing.pieces(), packing.capacity, run)
    filled: dict[int, list[int]] = {}
    for item, number in zip(packing.piece_items().tolist(), bins.tolist(), strict=True):
        if number != FREE:
            filled.setdefault(number, []).append(item)
    return [tuple(filled[number]) for number in range(len(filled))]


def _filling(name: str, problem: BinPacking, items: Iterable[int]) -> list[int]:
    """The weights of a feasible set, in units and falling."""
    if not isinstance(items, Iterable):
        raise UsageError(f"{name} is {items!r}: it must be a list of items")
    exact = problem.exact("weights")
    weights = [int(exact.units[whole(f"an item of {name}", item, 0, len(exact.units) - 1)]) for item in items]
    if sum(weights) > floor_units(problem.capacity, exact.scale):
        raise UsageError(
            f"{name} weighs {show(exact.value(sum(weights)))}, more than the capacity {show(problem.capacity)}"
        )
    return sorted(weights, reverse=True)


def dominates(problem: BinPacking, first: Iterable[int], second: Iterable[int]) -> bool:
    """Whether the items of `second` can be packed into those of `first`, as if these were bins.

    Then a bin with the items `first` is never the worse choice. Both must fit in a bin. The test is itself
    a packing problem, and meant for small sets.

    >>> dominates(BinPacking([6, 4, 3, 2], 10), [0, 1], [1, 2, 3])
    True
    """
    require("dominates", problem, BinPacking)
    hosts, guests = _filling("first", problem, first), _filling("second", problem, second)
    ways = {tuple(hosts)}
    for weight in filter(None, guests):
        ways = {
            tuple(sorted((*rooms[:at], room - weight, *rooms[at + 1 :])))
            for rooms in ways
            for at, room in enumerate(rooms)
            if room >= weight
        }
    return bool(ways)
