"""What the public bounds and reductions do to the user's problem first."""

from kpmodels.base.errors import UsageError
from kpmodels.problems.bpp import BinPacking
from kpmodels.problems.presolve.bpp import ReducedPacking, presolve, units_of


def require_bpp(function: str, problem: object) -> None:
    if not isinstance(problem, BinPacking):
        raise UsageError(f"{function} needs a BinPacking, not a {type(problem).__name__}")


def relaxed_packing(function: str, problem: BinPacking) -> ReducedPacking:
    """In integers. Weights that need the grid are rounded down, which keeps a bound valid."""
    require_bpp(function, problem)
    return presolve(problem, *units_of(problem), False)
