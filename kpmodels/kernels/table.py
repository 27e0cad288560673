"""One stage of Bellman's recursion over a dense table, written so that it becomes vector instructions."""

from kpmodels.base.arrays import Array, Ints
from kpmodels.jit.compiling import INT, INTS, LABELS, WORDS, helper, kernel
from kpmodels.kernels.stop import should_stop

_CELLS_BETWEEN_POLLS = 1 << 18


@helper
def _stretch(without: Ints, lighter: Ints, best: Ints, taken: Array, profit: int, bit: int) -> None:
    for cell in range(len(best)):
        with_item = lighter[cell] + profit
        taken[cell] |= bit if with_item > without[cell] else 0
        best[cell] = max(with_item, without[cell])


@kernel(INTS, INTS, WORDS, INT, INT, INT, INTS)
def add_item(
    previous: Ints, best: Ints, taken: Array, bit: int, weight: int, profit: int, signals: Ints
) -> None:
    """best[d] = max(previous[d], previous[d - weight] + profit), and `bit` is set in `taken` where the item wins."""
    for cell in range(min(weight, len(best))):
        best[cell] = previous[cell]
    for start in range(weight, len(best), _CELLS_BETWEEN_POLLS):
        end = min(start + _CELLS_BETWEEN_POLLS, len(best))
        _stretch(
            previous[start:end],
            previous[start - weight : end - weight],
            best[start:end],
            taken[start:end],
            profit,
            bit,
        )
        if should_stop(signals, end - start):
            return


@helper
def _labelled_stretch(
    without: Ints,
    lighter: Ints,
    best: Ints,
    kept_labels: Array,
    lighter_labels: Array,
    labels: Array,
    profit: int,
) -> None:
    for cell in range(len(best)):
        with_item, lighter_label, kept_label = lighter[cell] + profit, lighter_labels[cell], kept_labels[cell]
        labels[cell] = lighter_label if with_item > without[cell] else kept_label
        best[cell] = max(with_item, without[cell])


@kernel(INTS, INTS, LABELS, LABELS, INT, INT, INTS)
def add_labelled_item(
    previous: Ints, best: Ints, old_labels: Array, labels: Array, weight: int, profit: int, signals: Ints
) -> None:
    """The same recursion, where each cell inherits the label of the one that it came from."""
    for cell in range(min(weight, len(best))):
        best[cell], labels[cell] = previous[cell], old_labels[cell]
    for start in range(weight, len(best), _CELLS_BETWEEN_POLLS):
        end = min(start + _CELLS_BETWEEN_POLLS, len(best))
        _labelled_stretch(
            previous[start:end], previous[start - weight : end - weight], best[start:end],
            old_labels[start:end], old_labels[start - weight : end - weight], labels[start:end], profit,
        )  # fmt: skip
        if should_stop(signals, end - start):
            return
