"""The dense table of the dynamic programs: a value for each capacity, and a bit for each choice."""

from collections.abc import Iterator

import numpy as np

from kpmodels.base.errors import NotApplicableError
from kpmodels.base.memory import in_megabytes
from kpmodels.base.run import Run
from kpmodels.kernels.table import add_item

_BITS = 16  # stages whose choices share a word
_STRETCH = 1 << 20


def refuse_large_table(cells: int, size: int, run: Run, instead: str) -> None:
    if size > run.memory_limit:
        raise NotApplicableError(
            f"this method needs a table of {cells:.3g} cells, {in_megabytes(size)}; "
            f"the cap is {in_megabytes(run.memory_limit)}. Use the method {instead!r}"
        )


def stretches(size: int, run: Run) -> Iterator[slice]:
    """The cells, in parts between which the run may stop."""
    for start in range(0, size, _STRETCH):
        if run.should_stop():
            return
        yield slice(start, min(start + _STRETCH, size))


class Table:
    """`values[d]` is the best profit so far within the capacity d."""

    def __init__(self, stages: int, capacity: int, run: Run, instead: str) -> None:
        size, rows = int(capacity) + 1, -(-stages // _BITS)
        refuse_large_table(stages * size, self.bytes_for(stages, capacity), run, instead)
        self.values, self._spare = np.zeros(size, np.int64), np.zeros(size, np.int64)
        self._taken, self._run = np.zeros((rows, size), np.uint16), run
        self.cells = 0

    @staticmethod
    def bytes_for(stages: int, capacity: int) -> int:
        return (int(capacity) + 1) * (2 * -(-stages // _BITS) + 32)

    def add(self, stage: int, weight: int, profit: int, limit: int | None = None, start: int = 0) -> bool:
        """Offer an item, for the capacities up to `limit`. Returns False if the run must stop.

        With a `start`, no value below it is read, and the new ones hold only from `start + weight` on.
        """
        end = len(self.values) if limit is None else limit + 1
        previous, taken = self.values[start:], self._taken[stage // _BITS, start:]
        add_item(
            previous, self._spare[start:end], taken, 1 << stage % _BITS, weight, profit, self._run.signals
        )
        self.values, self._spare = self._spare, self.values
        self.cells += end - start
        return self._run.reason == "finished"

    def was_taken(self, stage: int, capacity: int) -> int:
        return int(self._taken[stage // _BITS, capacity]) >> stage % _BITS & 1
