"""Payments as subset sums of losses (`residues.py`), each in lots of 1, 2, 4, ... copies."""

from collections.abc import Callable

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.base.run import Run
from kpmodels.engines.knapsack.subset_sum import subset_by_bits
from kpmodels.kernels.subset_sum import subset_bytes
from kpmodels.problems.cmp.presolve import Denominations
from kpmodels.solvers.cmp.payment import Payment
from kpmodels.solvers.ssp.halves import subset_by_halves

_COUNTS_TRIED, _LONGEST_ROW, _SAMPLE = 4, 2**22, 48
_LARGEST_TOTAL = 2**55  # so that a window's sum has 63 bits
_WIDEST_WINDOW, _MOST_LOTS = 50, 115  # either takes about a second
_MOST_COUNTS = 100


def offer_losses(coins: Denominations, best: Payment, counts: Ints, total: int) -> None:
    """Make up `total` coins with the largest, which loses nothing, unless there are too many already."""
    counts[0] = total - int(counts.sum())
    if counts[0] >= 0:
        best.offer(coins, counts)


def by_bits(coins: Denominations, best: Payment, run: Run) -> None:
    """Decide the lowest counts with a row of bits. Large losses come first, so that few coins are used."""
    for _ in range(_COUNTS_TRIED):
        total = _total_loss(coins, best.bound)
        if total > _LONGEST_ROW or subset_bytes(total) > run.memory_limit:
            return
        usable = _usable(coins, total)[::-1]
        # A sample of all sizes tends to reach the total soon, but only all of them can rule it out.
        for chosen in (usable[:: len(usable) // _SAMPLE], usable) if len(usable) > 2 * _SAMPLE else (usable,):
            if _adds_up(coins, best, best.bound, _lots(coins, chosen, total), subset_by_bits, run):
                return
        if not _raise_bound(best, run):
            return


def by_halves(coins: Denominations, best: Payment, run: Run) -> None:
    """The same with two lists of sums, which do not mind long numbers, after a search for any payment."""
    with run.share(1.0) as phase:  # its values are not counts of coins
        _pay_from_windows(coins, best, phase)
        for count in range(best.bound, best.bound + _MOST_COUNTS):
            total = _total_loss(coins, count)
            if count >= best.count or total > _LARGEST_TOTAL or best.is_settled:
                break
            usable = _usable(coins, total)
            lots = _lots(coins, np.append(usable[::2], usable[1::2]), total)
            if lots.shape[1] > _MOST_LOTS:
                break
            # Lots that add up may be too many coins. Then this count stays in doubt, and the next may do.
            if not _adds_up(coins, best, count, lots, subset_by_halves, phase) and count == best.bound:
                _raise_bound(best, phase)
        best.tally("states", phase.tally)
        phase.close()


def _pay_from_windows(coins: Denominations, best: Payment, run: Run) -> None:
    """A few more lots than a loss has bits probably reach any total near half of their sum. The smallest lose least."""
    largest = int(coins.weights[0])
    if largest > _LARGEST_TOTAL:
        return
    lots = _lots(coins, np.arange(1, min(len(coins.weights), 50_000)), _LARGEST_TOTAL)
    lots = lots[:, lots[1] <= max(best.bound // 4, 1)]
    lots = lots[:, np.argsort(lots[2], kind="stable")]
    running = np.append(0, np.cumsum(lots[2], dtype=float))
    for size in range(min(largest.bit_length(), lots.shape[1]), min(_WIDEST_WINDOW, lots.shape[1]) + 1, 2):
        sums = running[size:] - running[: len(running) - size]
        count = max(best.bound, -(-(coins.capacity + int(sums[0] / 3)) // largest))
        total = _total_loss(coins, count)
        if count >= best.count or total > _LARGEST_TOTAL or best.is_settled:
            return
        start = min(int(sums.searchsorted(2 * total)), len(sums) - 1)
        window = lots[:, start : start + size]
        window = window[:, window[2] <= total]
        _adds_up(coins, best, count, window[:, np.argsort(window[0], kind="stable")], subset_by_halves, run)


def _total_loss(coins: Denominations, count: int) -> int:
    return count * int(coins.weights[0]) - coins.capacity


def _usable(coins: Denominations, total: int) -> Ints:
    return np.arange(1, int((coins.weights[0] - coins.weights).searchsorted(total, "right")))


def _lots(coins: Denominations, chosen: Ints, total: int) -> Ints:
    """Three rows: the coin, its copies, and what they lose."""
    losses = coins.weights[0] - coins.weights[chosen]
    rows, powers = np.nonzero(losses[:, None] <= total >> np.arange(total.bit_length()))
    return np.array([chosen[rows], 1 << powers, losses[rows] << powers])


def _adds_up(
    coins: Denominations, best: Payment, count: int, lots: Ints,
    find_subset: Callable[[Ints, int, Run], tuple[Ints, int, int]], run: Run,
) -> bool:  # fmt: skip
    """Whether some lots lose just what a payment with `count` coins must. If so, that is offered."""
    total = _total_loss(coins, count)
    taken, reached, _ = find_subset(np.ascontiguousarray(lots[2]), total, run)
    if reached == total:
        counts = np.zeros(len(coins.weights), np.int64)
        np.add.at(counts, lots[0], lots[1] * taken)
        offer_losses(coins, best, counts, count)
    return reached == total


def _raise_bound(best: Payment, run: Run) -> bool:
    """After a search that found nothing. Returns whether to go on."""
    if run.reason != "finished":
        return False
    best.raise_bound(best.bound + 1)
    return not best.is_settled
