"""Claims about one instance, tested against each other. A claim is a `Result` or a `Record`."""

import math
from collections.abc import Sequence
from typing import Any

from kpmodels.base.numbers import show
from kpmodels.base.outcome import ROUNDING_TOLERANCE
from kpmodels.problems.problem import Problem


def constant_of(problem: Any) -> float:
    """The objective's constant term, which only a model has."""
    return 0.0 if isinstance(problem, Problem) else float(problem.constant)


def is_better(sense: str, value: float, other: float, x: Any = None, constant: float = 0.0) -> bool:
    """Whether a value, that of the solution `x`, beats another by more than rounding. Both hold the constant."""
    excess = value - other if sense == "max" else other - value
    if isinstance(excess, int):
        return excess > 0
    # Continuous variables are checked to a tolerance, so their objectives agree only to one.
    tolerance = 1e-6 if x is not None and x.dtype.kind == "f" else ROUNDING_TOLERANCE
    return excess > tolerance * max(abs(value - constant), abs(other - constant)) + math.ulp(constant)


def is_refuted(claim: Any, sense: str, value: float, x: Any = None, constant: float = 0.0) -> bool:
    """Whether a solution of this value shows that a claim's bound, "optimal" or "infeasible" is false."""
    bound = claim.objective if claim.bound is None and claim.status == "optimal" else claim.bound
    return claim.status == "infeasible" if bound is None else is_better(sense, value, bound, x, constant)


def contradictions(
    claims: Sequence[Any], checked: Sequence[Any], sense: str, constant: float
) -> dict[int, str]:
    """By its place, why each contradicted claim is so. Those with a `checked` solution refute anyone."""
    found = {}
    if checked:
        best = (max if sense == "max" else min)(checked, key=lambda claim: claim.objective)
        for place, claim in enumerate(claims):
            if is_refuted(claim, sense, best.objective, best.x, constant):
                found[place] = f"refuted by {best.method}'s checked solution of {show(best.objective)}"

    # No solution settles "unbounded" against a finite bound or "infeasible", so both sides are marked.
    endless = [place for place, claim in enumerate(claims) if claim.status == "unbounded"]
    limited = [
        place for place, claim in enumerate(claims) if claim.bound is not None or claim.status == "infeasible"
    ]
    if endless and limited:
        one, other = claims[endless[0]], claims[limited[0]]
        denial = "says infeasible" if other.bound is None else "states a bound"
        found |= dict.fromkeys(endless + limited, f"{one.method} says unbounded, and {other.method} {denial}")
    return found
