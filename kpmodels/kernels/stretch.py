"""The inner loop of the tables that note a choice in each cell. It becomes vector instructions."""

from kpmodels.base.arrays import Array, Ints
from kpmodels.jit.compiling import INT, INTS, LABELS, kernel


@kernel(INTS, INTS, LABELS, INT, INT)
def offer_stretch(lighter: Ints, best: Ints, choices: Array, profit: int, choice: int) -> None:
    """best[d] = max(best[d], lighter[d] + profit), and choices[d] becomes `choice` where that is better."""
    for cell in range(len(best)):
        with_item, without, kept_choice = lighter[cell] + profit, best[cell], choices[cell]
        choices[cell] = choice if with_item > without else kept_choice
        best[cell] = max(with_item, without)
