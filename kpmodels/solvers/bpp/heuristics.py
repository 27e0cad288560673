"""The seven fit heuristics (Martello and Toth 8.2 and 8.5). Each reports L2 as its bound."""

from collections import Counter
from typing import Any

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.presolving import Algorithm, presolved
from kpmodels.problems.bpp import presolve as bpp
from kpmodels.solvers.bpp.fits import BEST_FIT, FIRST_FIT, NEXT_FIT, WORST_FIT, fit
from kpmodels.solvers.bpp.halves import l2_bound
from kpmodels.trace.recorder import Recorder


def _trace_fits(trace: Recorder, order: Ints, pieces: Ints, bins: Ints) -> None:
    loads: Counter[int] = Counter()
    for piece in trace.each(order):
        number = bins[piece]
        text = "{decision}, which then holds {weight}" if number in loads else "{decision}, a new one"
        loads[number] += int(pieces[piece])
        trace.add("decision", text, item=piece, choice=number, objective=len(loads), weight=loads[number])


def _heuristic(rule: int, *, decreasing: bool) -> Algorithm:
    @presolved(bpp)
    def heuristic(packing: bpp.ReducedPacking, run: Run) -> Outcome:
        pieces = packing.pieces()
        kind: Any = None if packing.problem.demands is None else "stable"  # without demands, no two are equal
        order = slice(None) if decreasing else np.argsort(packing.piece_items(), kind=kind)
        bins = np.empty_like(pieces)
        bins[order] = fit(rule, pieces[order], packing.capacity, run)
        if run.trace:
            _trace_fits(run.trace, np.arange(len(pieces))[order], pieces, bins)
        return Outcome(bins, int(l2_bound(packing.weights, packing.counts, packing.capacity)))

    return heuristic


next_fit = _heuristic(NEXT_FIT, decreasing=False)
first_fit = _heuristic(FIRST_FIT, decreasing=False)
best_fit = _heuristic(BEST_FIT, decreasing=False)
next_fit_decreasing = _heuristic(NEXT_FIT, decreasing=True)
first_fit_decreasing = _heuristic(FIRST_FIT, decreasing=True)
best_fit_decreasing = _heuristic(BEST_FIT, decreasing=True)
worst_fit_decreasing = _heuristic(WORST_FIT, decreasing=True)
