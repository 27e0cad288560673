"""What the public bounds and reductions do to the user's problem first."""

from kpmodels.base.arguments import require
from kpmodels.problems.bpp.presolve import ReducedPacking, presolve, units_of
from kpmodels.problems.bpp.problem import BinPacking


def relaxed_packing(function: str, problem: BinPacking) -> ReducedPacking:
    """In integers. Weights that need the grid are rounded down, which keeps a bound valid."""
    require(function, problem, BinPacking)
    return presolve(problem, *units_of(problem), False)
