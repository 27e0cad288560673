"""A user's function as a method. It takes the problem, and returns `x`, or None for no solution."""

import functools
import inspect
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from kpmodels.base.errors import UsageError, unknown_name
from kpmodels.base.outcome import Outcome
from kpmodels.base.result import Result, Solvable
from kpmodels.base.run import Run
from kpmodels.dispatch.checking import solution_of
from kpmodels.engines.method import Method
from kpmodels.rules.problem import RuledProblem

_LIMITS = ("time_limit", "gap", "seed", "start", "memory_limit", "threads")


@dataclass(frozen=True)
class FunctionMethod(Method):
    """It states no bound, so its solutions are `feasible`, and never `optimal`."""

    function: Callable[..., Any] = field(kw_only=True, repr=False)

    @classmethod
    def of(cls, function: Callable[..., Any], name: str | None = None) -> "FunctionMethod":
        """Named and summarised after the function."""
        inner = function
        while isinstance(inner, functools.partial):
            inner = inner.func
        name = name or getattr(inner, "__name__", type(inner).__name__).strip("<>")
        summary = (inspect.getdoc(inner) or "A function of your own.").partition("\n")[0]
        return cls(name, "heuristic", "your own", summary, "", _uses_blas=False, function=function)

    @property
    def _function(self) -> Callable[..., Outcome]:
        return self._call

    def check_options(self, options: Iterable[str]) -> None:
        """The options are the function's parameters after the first, or anything if it has `**`."""
        parameters = self._parameters()
        if parameters is None:
            return
        named = [each for each in parameters if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)]
        own = {each.name: each for each in named if each.name not in _LIMITS}
        if not any(each.kind is each.VAR_KEYWORD for each in parameters):
            for option in options:
                if option not in own:
                    raise UsageError(f"the method {self.name}: {unknown_name('option', option, own)}")
        for name, parameter in own.items():
            if parameter.default is parameter.empty and name not in options:
                raise UsageError(f"the method {self.name} needs the option {name}")

    def _parameters(self) -> list[inspect.Parameter] | None:
        """Those after the problem; None for a compiled function that does not tell."""
        try:
            parameters = list(inspect.signature(self.function).parameters.values())
        except ValueError:
            return None
        if not parameters or parameters[0].kind > inspect.Parameter.VAR_POSITIONAL:
            raise UsageError(f"the method {self.name} must take the problem as its first argument")
        return parameters[1:]

    def _limits(self, run: Run) -> dict[str, Any]:
        """Those that the function names. Its default stands where `solve` has none, and so does a partial's value."""
        values = (run.time_limit, run.gap, run.seed, run.start, run.memory_limit, run.threads)
        limits = dict(zip(_LIMITS, values, strict=True))
        bound = self.function.keywords if isinstance(self.function, functools.partial) else {}
        return {
            each.name: value
            for each in self._parameters() or ()
            if each.name in limits and each.name not in bound
            if ((value := limits[each.name]) is not None and value is not math.inf)
            or each.default is each.empty
        }

    def _call(self, problem: Solvable, run: Run, /, **options: Any) -> Outcome:
        limits = self._limits(run)
        try:
            answer = self.function(problem, **limits, **options)
        except AttributeError as error:
            if error.obj is problem and isinstance(problem, RuledProblem):
                error.add_note("This problem has side rules. Its data is in problem.base.")
            raise
        outcome = Outcome()
        if run.should_stop() and "time_limit" not in limits:
            outcome.message = f"{self.name} has no parameter time_limit, and ran past the limit"
        x = answer.x if isinstance(answer, Result) else answer
        if x is not None:
            outcome.x = solution_of(problem, x, f"the answer of {self.name}")
        return outcome
