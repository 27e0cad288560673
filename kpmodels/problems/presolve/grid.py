"""Numbers whose exact total outgrows 63 bits, put on a fine grid."""

import math

from kpmodels.base.arrays import INT64_MAX, Array
from kpmodels.base.errors import NotApplicableError

ROUNDED_UP = "the weights have too many digits for 63 bits, and were rounded to the safe side"

_GRID_TOTAL = 2**58  # leaves room for the prices that solvers add


def grid_step(field: str, units: Array, is_whole: bool) -> int:
    """The units in one step of a grid on which these numbers, none negative, total less than 2**63.

    Raises:
        NotApplicableError: They are integers, which are solved exactly or not at all.
    """
    numbers = units.tolist()
    total, divisor = sum(numbers), math.gcd(*numbers) or 1
    if total // divisor <= INT64_MAX:
        return divisor
    if is_whole:
        raise NotApplicableError(
            f"the {field} add up to {total:.3e}, which exceeds 63 bits, so they cannot be solved exactly. Use "
            "larger units, or the method 'highs' to look for a solution without a proof"
        )
    return total // _GRID_TOTAL + 1


def is_off_grid(units: Array, step: int) -> bool:
    """Whether rounding changes a number. The first few nearly always tell."""
    return step > 1 and any(int(unit) % step for unit in units.flat)


def round_up(units: Array, step: int) -> Array:
    return (units.astype(object, copy=False) + (step - 1)) // step


def round_down(units: Array, step: int) -> Array:
    return units.astype(object, copy=False) // step
