"""Where kernels leave their events: the tail of the run's signals.

A record is an event's place in `recorder.EVENTS`, and then its arguments. The records start at `FIRST_RECORD`. The last
slot of the signals holds where the next one goes, or 0 while nobody follows. The slot before it says whether the
kernels that many algorithms share are followed too.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

FIRST_RECORD, RECORD_WIDTH, NONE = 32, 8, -(2**63)

_RECORDS_PER_STEP, _RECORDS_FOR_STATES = 4, 40_000


class Tail:
    """Signals with room for the records of this many steps."""

    def __init__(self, steps: int) -> None:
        records = _RECORDS_PER_STEP * steps + _RECORDS_FOR_STATES
        self.signals = np.zeros(FIRST_RECORD + RECORD_WIDTH * records + 2, np.int64)
        self.has_overflowed = False

    def follow(self, is_on: bool, shared: bool = False) -> None:
        self.signals[-2:] = shared, FIRST_RECORD * is_on

    def take(self) -> Iterator[list[Any]]:
        """The records since the last call. An argument that does not apply is None, or is left off the end."""
        end = int(self.signals[-1])
        if end > FIRST_RECORD:
            self.signals[-1] = FIRST_RECORD
            for row in self.signals[FIRST_RECORD:end].reshape(-1, RECORD_WIDTH):
                record = [None if entry == NONE else entry for entry in row.tolist()]
                while record[-1] is None:
                    record.pop()
                yield record
            self.has_overflowed = end == len(self.signals) - 2
