"""The recursion of `dpi`: the optimum and its setups, in memory proportional to the capacity."""

import numpy as np

from kpmodels.base.arrays import Flags
from kpmodels.base.run import Run
from kpmodels.engines.knapsack.table import stretches
from kpmodels.kernels.table import add_labelled_item
from kpmodels.problems.kps.presolve import ReducedSetups

BYTES_PER_CAPACITY = 64


def best_setups(problem: ReducedSetups, run: Run) -> tuple[int, Flags] | None:
    """None if the run was stopped."""
    size = problem.capacity + 1
    without, without_sets = np.zeros(size, np.int64), np.zeros(size, np.int32)
    value_rows, label_rows = np.empty((2, size), np.int64), np.empty((2, size), np.int32)
    # The sets in use, each as the bits of a Python integer. A cell holds its set's place in this list.
    sets = np.zeros(1, object)
    for family, (start, end) in enumerate(zip(problem.starts[:-1], problem.starts[1:], strict=True)):
        run.trace.note("set up the family of {items}; its rows include the setup", items=range(start, end))
        setup = int(problem.setup_weights[family])
        values, spare = (row[: size - setup] for row in value_rows)
        labels, spare_labels = (row[: size - setup] for row in label_rows)
        for cells in stretches(size - setup, run):
            values[cells], labels[cells] = without[cells] - problem.setup_costs[family], without_sets[cells]
        for item, weight, profit in zip(
            range(start, end),
            problem.weights[start:end].tolist(),
            problem.profits[start:end].tolist(),
            strict=True,
        ):
            if run.should_stop():
                return None
            add_labelled_item(values, spare, labels, spare_labels, weight, profit, run.signals)
            values, spare, labels, spare_labels = spare, values, spare_labels, labels
            run.trace.row(item, values, setup)
        for cells in stretches(size - setup, run):
            wins = values[cells] > without[setup:][cells]
            np.copyto(without[setup:][cells], values[cells], where=wins)
            np.copyto(without_sets[setup:][cells], labels[cells] + len(sets), where=wins)
        is_used = np.zeros(2 * len(sets), bool)
        for cells in stretches(size, run):
            is_used[without_sets[cells]] = True
        old, grown = sets[is_used[: len(sets)]], sets[is_used[len(sets) :]]
        sets = np.concatenate([old, grown | 1 << family])
        places = np.cumsum(is_used, dtype=np.int32) - 1
        for cells in stretches(size, run):
            without_sets[cells] = places[without_sets[cells]]
        if run.reason != "finished":
            return None
    chosen = sets[without_sets[-1]]
    return int(without[-1]), np.array(
        [chosen >> family & 1 for family in range(len(problem.setup_costs))], bool
    )
