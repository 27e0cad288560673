"""Horowitz and Sahni's two Pareto lists, one for each half of the items (1974; Martello and Toth, 2.6.2).

O(min(2^(n/2), nc)) time and memory.
"""

from kpmodels.base.arrays import Ints
from kpmodels.base.outcome import Outcome
from kpmodels.base.run import Run
from kpmodels.engines.knapsack.pareto import StateList
from kpmodels.engines.presolving import presolved
from kpmodels.jit.compiling import INT, INTS, TABLE, kernel
from kpmodels.kernels.core.rows import PROFIT, WEIGHT
from kpmodels.kernels.stop import stops_at
from kpmodels.problems.kp import presolve as kp
from kpmodels.solvers.kp.dp_states import add_items, fallback, proved


@kernel(TABLE, TABLE, INT, INTS)
def _best_pair(first: Ints, second: Ints, capacity: int, signals: Ints) -> tuple[int, int]:
    """A state of each list, which fit together and earn most; -1 if stopped."""
    best, best_profit, partner = (0, 0), 0, len(second) - 1
    for state in range(len(first)):
        while first[state, WEIGHT] + second[partner, WEIGHT] > capacity:
            partner -= 1
        if first[state, PROFIT] + second[partner, PROFIT] > best_profit:
            best, best_profit = (state, partner), first[state, PROFIT] + second[partner, PROFIT]
        if stops_at(signals, state):
            return -1, -1
    return best


def join_halves(knapsack: kp.ReducedKnapsack, run: Run, outcome: Outcome) -> Outcome:
    """The optimum or, if stopped, the given outcome."""
    order, half = knapsack.by_ratio(), (len(knapsack.weights) + 1) // 2
    count = outcome.statistics.get("states", 0)
    first = second = StateList(knapsack.capacity, run)
    with run.catching_interrupts():
        if add_items(first, knapsack, order[:half], run):
            first.close()
            run.trace.note("a second list starts, for {items}", items=order[half:])
            count, second = count + first.count, StateList(knapsack.capacity, run, held=first.nbytes)
            if add_items(second, knapsack, order[half:], run):
                state, partner = _best_pair(first.rows, second.rows, knapsack.capacity, run.signals)
                if state >= 0:
                    for states, place in ((first, state), (second, partner)):
                        run.trace.note(
                            "the best pair holds the state ({weight}, {objective})",
                            weight=states.weights[place],
                            objective=states.profits[place],
                        )
                    outcome = proved(knapsack, second.moves_of(partner) + first.moves_of(state), run)
    outcome.statistics["states"] = count + second.count
    return outcome


@presolved(kp)
def meet_in_the_middle(knapsack: kp.ReducedKnapsack, run: Run) -> Outcome:
    """Horowitz and Sahni's dynamic program (Martello and Toth, 2.6.2): a list for each half of the items.

    The heavier a state of the first list, the lighter its best partner in the second, so one sweep joins
    them. Time and memory are O(min(2^(n/2), nc)), however large the numbers: the square root of one list's.

    >>> import kpmodels
    >>> problem = kpmodels.Knapsack([50, 50, 64, 46, 50, 5], [56, 59, 80, 64, 75, 17], 190)
    >>> kpmodels.solve(problem, "meet-in-the-middle").objective
    150
    """
    return join_halves(knapsack, run, fallback(knapsack, run))
