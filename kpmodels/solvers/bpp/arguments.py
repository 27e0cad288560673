"""What the public bounds and reductions do to the user's problem first."""

from kpmodels.base.arguments import require
from kpmodels.problems.bpp import BinPacking
from kpmodels.problems.presolve.bpp import ReducedPacking, presolve, units_of


def relaxed_packing(function: str, problem: BinPacking) -> ReducedPacking:
    """In integers. Weights that need the grid are rounded down, which keeps a bound valid."""
    require(function, problem, BinPacking)
    return presolve(problem, *units_of(problem), False)
