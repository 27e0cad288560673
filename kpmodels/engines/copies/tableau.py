"""A dual simplex method on a small dense tableau, for max p x with bounds on x and on A x.

The *variables* are the columns x and then the rows' sums A x. A *box* gives each a lower and an upper bound, both
finite. So any basis is dual feasible, once each variable outside it stands at the end that its reduced cost prefers,
and one tableau serves all the nodes of a tree. Nothing here need be accurate: `safe_dual_bound` turns any prices into
a valid bound.
"""

from typing import NamedTuple

from kpmodels.base.arrays import Floats, Ints
from kpmodels.jit.compiling import helper

LOWER, UPPER = 0, 1  # the rows of a box
_FEASIBLE, _PIVOT, _ZERO_COST = 1e-9, 1e-10, 1e-13
_ROUNDING = 4e-16  # of one operation on floats, with room to spare


class Tableau(NamedTuple):
    """Each row of `table` gives a basic variable in terms of the others. The last gives the objective."""

    matrix: Floats  # A, and then p; each row scaled to about 1
    table: Floats
    basic: Ints  # by row
    outside: Ints  # by column
    values: Floats  # by variable
    reduced_costs: Floats  # by variable: the reduced cost of a column, and the price of a row


@helper
def reset(lp: Tableau) -> None:
    """The basis of the rows' sums. This also clears the rounding errors that pivots gather."""
    count = len(lp.outside)
    for column in range(count):
        lp.outside[column] = column
        for row in range(len(lp.table)):
            lp.table[row, column] = lp.matrix[row, column]
    for row in range(len(lp.basic)):
        lp.basic[row] = count + row


@helper
def safe_dual_bound(lp: Tableau, box: Floats) -> float:
    """The Lagrangian function at the rows' prices, plus its rounding error. Sets the columns' reduced costs."""
    count, reduced_costs, size = len(lp.outside), lp.reduced_costs, 0.0
    for column in range(count):
        reduced_costs[column] = lp.matrix[-1, column]
        size += abs(reduced_costs[column]) * box[UPPER, column]
    for row in range(len(lp.basic)):
        price = reduced_costs[count + row] = (
            reduced_costs[count + row] if abs(reduced_costs[count + row]) < 1e100 else 0.0
        )
        if price != 0:
            reach = abs(box[LOWER, count + row]) + abs(box[UPPER, count + row])
            for column in range(count):
                reduced_costs[column] -= price * lp.matrix[row, column]
                reach += abs(lp.matrix[row, column]) * box[UPPER, column]
            size += abs(price) * reach
    bound = 0.0
    for variable in range(len(reduced_costs)):
        bound += max(
            reduced_costs[variable] * box[LOWER, variable], reduced_costs[variable] * box[UPPER, variable]
        )
    return bound + size * _ROUNDING * (len(reduced_costs) + 8)


@helper
def _place(lp: Tableau, box: Floats) -> float:
    """Put the variables outside the basis at their ends, and work out the others. Returns the objective."""
    for column in range(len(lp.outside)):
        variable, reduced_cost = lp.outside[column], lp.table[-1, column]
        if abs(reduced_cost) <= _ZERO_COST:
            reduced_cost = 2 * lp.values[variable] - box[LOWER, variable] - box[UPPER, variable]
        lp.values[variable] = box[UPPER if reduced_cost > 0 else LOWER, variable]
    total = 0.0
    for row in range(len(lp.table)):
        total = 0.0
        for column in range(len(lp.outside)):
            total += lp.table[row, column] * lp.values[lp.outside[column]]
        if row < len(lp.basic):
            lp.values[lp.basic[row]] = total
    return total


@helper
def _leaving(lp: Tableau, box: Floats) -> tuple[int, float]:
    """The row whose variable is furthest out of the box, or -1; and how far that must move."""
    worst, worst_move = -1, 0.0
    for row in range(len(lp.basic)):
        variable = lp.basic[row]
        value = lp.values[variable]
        move = min(max(value, box[LOWER, variable]), box[UPPER, variable]) - value
        if abs(move) > max(abs(worst_move), _FEASIBLE):
            worst, worst_move = row, move
    return worst, worst_move


@helper
def rate_of_change(lp: Tableau, box: Floats, row: int, column: int) -> float:
    """How the row's variable changes as the column's leaves its end by one unit; 0 if that is fixed."""
    variable = lp.outside[column]
    if box[LOWER, variable] == box[UPPER, variable]:
        return 0.0
    return lp.table[row, column] if lp.values[variable] == box[LOWER, variable] else -lp.table[row, column]


@helper
def _entering(lp: Tableau, box: Floats, row: int, sign: float) -> int:
    """The column that moves the row this way most cheaply, or -1. Among near ties, the largest pivot (Harris 1973)."""
    limit = 1e300
    for column in range(len(lp.outside)):
        speed = sign * rate_of_change(lp, box, row, column)
        if speed > _PIVOT and abs(lp.table[-1, column]) + _ZERO_COST < limit * speed:
            limit = (abs(lp.table[-1, column]) + _ZERO_COST) / speed
    best, best_speed = -1, _PIVOT
    for column in range(len(lp.outside)):
        speed = sign * rate_of_change(lp, box, row, column)
        if speed > best_speed and abs(lp.table[-1, column]) <= limit * speed:
            best, best_speed = column, speed
    return best


@helper
def _pivot(lp: Tableau, row: int, column: int, move: float) -> float:
    """The column's variable enters, and moves the row's by `move`. Returns the change in the objective."""
    table, own = lp.table, lp.table[row]
    scale = 1 / own[column]
    step = move * scale
    change = step * table[-1, column]
    for other in range(len(lp.basic)):
        lp.values[lp.basic[other]] += step * table[other, column]
    lp.values[lp.outside[column]] += step
    for place in range(len(own)):
        own[place] *= -scale
    own[column] = scale
    for other in range(len(table)):
        factor, line = table[other, column], table[other]
        if other != row and factor != 0:
            line[column] = 0
            for place in range(len(own)):
                line[place] += factor * own[place]
    lp.basic[row], lp.outside[column] = lp.outside[column], lp.basic[row]
    return float(change)


@helper
def _read_prices(lp: Tableau, row: int, step: float) -> None:
    """The basis's prices, moved by `step` along a row of the table."""
    count = len(lp.outside)
    for variable in range(count, len(lp.reduced_costs)):
        lp.reduced_costs[variable] = 0
    for column in range(count):
        lp.reduced_costs[lp.outside[column]] = lp.table[-1, column] + step * lp.table[row, column]
    lp.reduced_costs[lp.basic[row]] = -step


@helper
def solve(lp: Tableau, box: Floats, cutoff: float) -> tuple[bool, int]:
    """Pivot until the LP is solved or its value is below `cutoff`, and leave the prices in `reduced_costs`.

    Returns whether it is solved, and the number of pivots.
    """
    value, pivots = _place(lp, box), 0
    while value >= cutoff and pivots < 5 * len(lp.reduced_costs):
        row, move = _leaving(lp, box)
        if row < 0:
            _read_prices(lp, 0, 0.0)
            return True, pivots
        column = _entering(lp, box, row, 1.0 if move > 0 else -1.0)
        if column < 0:  # the LP has no solution, and its dual falls without end along this row
            _read_prices(lp, row, (2 * (value - cutoff) + 1) / move)
            return False, pivots
        leaving = lp.basic[row]
        value += _pivot(lp, row, column, move)
        lp.values[leaving] = box[LOWER if move > 0 else UPPER, leaving]
        pivots += 1
    _read_prices(lp, 0, 0.0)
    return False, pivots
