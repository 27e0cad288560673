"""What the 0-1 knapsack kernel tells a trace."""

from kpmodels.base.arrays import Ints
from kpmodels.jit.compiling import helper
from kpmodels.kernels import trace
from kpmodels.kernels.core.rows import PROFIT, WEIGHT
from kpmodels.trace.recorder import Sentence

START, ADD, REMOVE, PAIR, BACK, TIGHTEN = range(6)
SENTENCES: tuple[Sentence, ...] = (
    ("note", "start from the best items that fit together{totals}; bound {bound}"),
    ("core", "{item} enters the core, and may be added: {stage}"),
    ("core", "{item} enters the core, and may be removed: {stage}"),
    ("note", "pairing a state with items outside the core gives {objective}"),
    ("back", "back: unlike the start, {decision}"),
    (
        "note",
        "begin again: {number} items are not fixed, weights count only those, and equal ones may act as one",
    ),
)


@helper
def trace_stage(signals: Ints, sentence: int, item: int, states: Ints, size: int) -> None:
    for row in range(size if size <= trace.MOST_STATES else 0):
        trace.state(signals, states[row, WEIGHT], states[row, PROFIT])
    trace.say(signals, sentence, size, item)
