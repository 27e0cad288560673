"""Gilmore and Gomory's dynamic program for change-making, with Wright's limits (Martello and Toth, 5.5.1).

O(n min(c, w_1 w_2)) time, and four bytes for each amount. A limited stock takes O(c Σ log b).
"""

import numpy as np

from kpmodels.base.arrays import Array, Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.knapsack.table import Table, refuse_large_table
from kpmodels.engines.presolving import presolved
from kpmodels.jit.compiling import GIVEN_INTS, INT, INTS, LABELS, helper, kernel
from kpmodels.kernels import trace
from kpmodels.kernels.stop import should_stop
from kpmodels.problems.cmp import presolve as cmp
from kpmodels.problems.cmp.presolve import Coins, Denominations
from kpmodels.problems.transformations import binary_pieces, pieces_total
from kpmodels.solvers.cmp.greedy import start_greedily
from kpmodels.solvers.cmp.payment import Payment

_NEVER = 2**31 - 2
_LONGEST_STRETCH = 1 << 16


@helper
def _clear(fewest: Array) -> None:
    for amount in range(len(fewest)):
        fewest[amount] = _NEVER


@helper
def _add_coin(without_it: Array, fewest: Array) -> None:
    """No amount of a stretch shorter than the coin depends on another, so this becomes vector instructions."""
    for amount in range(len(fewest)):
        fewest[amount] = min(fewest[amount], np.int32(without_it[amount] + 1))


@kernel(GIVEN_INTS, INT, LABELS, INTS, INTS)
def _fill(weights: Ints, capacity: int, fewest: Array, counts: Ints, signals: Ints) -> tuple[int, int]:
    """Returns 1 if the amount can be paid, 0 if not, or -1 on a stop; and the states."""
    fewest[0] = states = end = 0
    for coin in range(len(weights) - 1, 0, -1):
        weight, start = weights[coin], end + 1
        end = len(fewest) - 1
        if weights[coin - 1] - 1 <= end // weight:
            end = (weights[coin - 1] - 1) * weight
        for first in range(start, end + 1, _LONGEST_STRETCH):
            _clear(fewest[first : min(first + _LONGEST_STRETCH, end + 1)])
            if should_stop(signals, _LONGEST_STRETCH):
                return -1, states
        length = min(weight, _LONGEST_STRETCH)
        for first in range(weight, end + 1, length):
            _add_coin(fewest[first - weight :], fewest[first : min(first + length, end + 1)])
            if should_stop(signals, length):
                return -1, states
        states += end + 1
        trace.row(signals, coin, fewest[: end + 1], _NEVER)

    best, rest = capacity + 1, -1
    for amount in range(capacity % weights[0], end + 1, weights[0]):
        if fewest[amount] < _NEVER and fewest[amount] + (capacity - amount) // weights[0] < best:
            best, rest = fewest[amount] + (capacity - amount) // weights[0], amount
    if rest < 0:
        return 0, states
    counts[0] = (capacity - rest) // weights[0]
    trace.back(signals, 0, counts[0], capacity)
    for coin in range(1, len(weights)):
        while rest >= weights[coin] and fewest[rest - weights[coin]] + 1 == fewest[rest]:
            trace.back(signals, coin, 1, rest)
            rest -= weights[coin]
            counts[coin] += 1
    return 1, states


def table_length(coins: Denominations) -> int:
    """The amounts that the coins other than the largest may have to pay."""
    largest, second = [*coins.weights[:2].tolist(), 0][:2]
    return min(coins.capacity, (largest - 1) * second) + 1


def has_room(length: int, run: Run) -> bool:
    return 4 * length <= run.memory_limit and length < _NEVER


def pay_by_table(coins: Denominations, best: Payment, run: Run) -> None:
    """For unlimited coins."""
    length, counts = table_length(coins), np.zeros(len(coins.weights), np.int64)
    if not has_room(length, run):
        refuse_large_table(length, max(4 * length, run.memory_limit + 1), run, "auto")
    with run.trace.following(items=coins.places):
        found, states = _fill(coins.weights, coins.capacity, np.empty(length, np.int32), counts, run.signals)
    best.tally("states", states)
    if found > 0:
        best.offer(coins, counts)
    if found >= 0:
        best.rule_out_better()


def _pay_from_stock(coins: Denominations, best: Payment, run: Run) -> None:
    """The stock's binary expansion is a knapsack's items. A unit of weight earns more than all coins cost."""
    owners, _, sizes = binary_pieces(coins.bounds())
    table, room = Table(len(sizes), coins.capacity, run, "auto"), coins.capacity
    pieces = list(zip((coins.weights[owners] * sizes).tolist(), sizes.tolist(), strict=True))
    is_full = all(
        table.add(piece, weight, weight * best.impossible - size)
        for piece, (weight, size) in enumerate(pieces)
    )
    best.tally("states", table.cells)
    if is_full:
        taken = np.zeros(len(pieces), np.int64)
        for piece in reversed(range(len(pieces))):
            taken[piece] = table.was_taken(piece, room)
            room -= int(taken[piece]) * pieces[piece][0]
        if room == 0:
            best.offer(coins, pieces_total(owners, taken * sizes, len(coins.weights)))
        best.rule_out_better()


@presolved(cmp)
def dp(coins: Coins, run: Run) -> Outcome:
    """Gilmore and Gomory's recursion (Martello and Toth, 5.5.1), over rising coins j and each amount d:

        f_j(d) = min(f_{j-1}(d), f_j(d - w_j) + 1)

    O(nc). As Wright noted, stage j needs only amounts below w_j w_{j+1}: among w_{j+1} smaller coins, some add up
    to a multiple of w_{j+1}, and can be traded for fewer. So the table does not grow with a huge amount.
    A limited stock goes to the 0-1 recursion by its binary expansion. A stopped run returns the greedy payment.

    >>> import kpmodels
    >>> kpmodels.solve(kpmodels.ChangeMaking([11, 8, 5, 4, 1], 29), "dp").objective
    4
    """
    best = Payment(coins, run)
    sorted_coins = Denominations(coins)
    start_greedily(sorted_coins, best)
    (pay_by_table if coins.bounds is None else _pay_from_stock)(sorted_coins, best, run)
    return best.outcome
