"""Ever wider beams, single and in pairs, in turns by the work that they count."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.base.incumbent import Incumbent
from kpmodels.base.run import Run
from kpmodels.engines.selection import beam
from kpmodels.engines.selection.smoothing import Dual
from kpmodels.problems.presolve.options import ReducedOptions
from kpmodels.search.workers import WorkerPool

FIRST_WIDTH, _WIDENING, _MAX_WIDTH = 300, 1.4, 400_000
_REFERENCE_ENTROPY, _MOST_COOLING = 30, 1e-6  # beyond that, the beam's single precision might overflow


class _Guide:
    """What beams steer by: a problem, and its cooled dual."""

    def __init__(self, problem: ReducedOptions, dual: Dual, run: Run) -> None:
        self.problem, self.dual = problem, dual
        reference = dual.temperature_for(_REFERENCE_ENTROPY, run)
        self._wanted = reference * np.clip(dual.information(reference, run), 22, 48) / _REFERENCE_ENTROPY

    def temperature(self, value: int) -> float:
        """Enough entropy to expect a few solutions on target. More would take dearer options than need be.

        A few groups may never have that much. But each row's slack costs about T, which must fit in the gap.
        """
        affordable = (self.dual.bound + 1 - value) / max(len(self.problem.capacities), 1)
        return float(np.clip(affordable, _MOST_COOLING * self._wanted, self._wanted))


@dataclass
class _Turn:
    """One way to search, with the work that it has had."""

    guide: _Guide
    is_split: bool
    margin: float
    width: float
    work: float
    work_per_width: float = 3000


class Beams:
    """`offer` takes each leaf, and returns whether it fits."""

    def __init__(
        self,
        best: Incumbent,
        offer: Callable[[Ints], bool],
        random: np.random.Generator,
        run: Run,
        widest: float = math.inf,
    ) -> None:
        self._best, self._offer, self._random, self._run, self._widest = best, offer, random, run, widest
        self._turns: list[_Turn] = []
        self._last_winner: _Turn | None = None
        self._last_value: int | None = None

    @property
    def work(self) -> float:
        return sum(turn.work for turn in self._turns)

    @property
    def width(self) -> float:
        """Of the next single beam."""
        return self._turns[0].width

    @property
    def has_the_best(self) -> bool:
        return self._last_value == self._best.value

    def aim_at(self, problem: ReducedOptions, dual: Dual) -> None:
        """Add turns for this problem. It has the options of any earlier one; `dual` is its own, cooled."""
        guide, work = _Guide(problem, dual, self._run), min((turn.work for turn in self._turns), default=0)
        width = min(FIRST_WIDTH, self._widest)
        self._turns += [_Turn(guide, False, 0.2, width, work), _Turn(guide, True, 0.1, width, work)]

    def _weighted_work(self, turn: _Turn) -> float:
        if turn.guide.dual.bound <= self._best.value:
            return math.inf
        return turn.work / (4 if turn is self._last_winner else 1)

    def take_turn(self, team: WorkerPool) -> None:
        turn = min(self._turns, key=self._weighted_work)
        problem, dual, random, value = turn.guide.problem, turn.guide.dual, self._random, self._best.value
        memory = self._run.memory_limit // self._run.threads
        widest = max(min(_MAX_WIDTH, memory // beam.bytes_per_width(problem)), 1)
        setting = beam.Setting(
            int(min(turn.width, widest, self._widest)),
            turn.guide.temperature(value) * np.exp(random.uniform(-0.45, 0.3)),
            turn.margin * random.uniform(0.5, 1.5),
            np.exp(random.normal(0, 0.15, problem.group_count)),
            turn.is_split,
        )
        overhead = 50 * problem.weights.size + 1e6
        expected = turn.work_per_width * setting.width + overhead
        turn.work += expected
        turn.width = min(turn.width * _WIDENING, 1e18)

        def take_in(answer: tuple[list[Ints], int]) -> None:
            solutions, work = answer
            before = self._best.value
            text = "a pair of beams" if turn.is_split else "a beam"
            self._run.trace.add("iteration", f"{text} of width {setting.width:,}; leaves: {len(solutions):,}")
            fitting = sum(map(self._offer, solutions))
            # With many tight rows, hardly a leaf fits unless the aim is well below them.
            if not turn.is_split:
                turn.margin = max(turn.margin * 0.8, 0.05) if fitting else min(turn.margin * 1.7, 2)
            turn.work += work + overhead - expected
            turn.work_per_width = work / setting.width
            self._best.count("beams")
            if self._best.value > before:
                self._last_winner, self._last_value = turn, self._best.value

        team.start(lambda run: beam.search(problem, dual, setting, value, run), take_in, expected)
