"""Why a problem with rules has no solution, in its own words."""

from collections.abc import Iterator

from kpmodels.problems.common.items_fixing import Infeasible
from kpmodels.rules.propagation import propagate
from kpmodels.rules.rule import RuleSet


def reason_for_infeasibility(rules: RuleSet) -> str:
    """For a problem that is known to have no solution."""
    try:
        reason = next(filter(None, _reasons(rules)), "")
    except Infeasible as clash:
        return str(clash)
    return reason or f"no solution keeps the problem's constraints and these rules: {rules.text()}"


def _reasons(rules: RuleSet) -> Iterator[str]:
    """The plainest first; most are empty."""
    items = rules.items
    if rules.keep_objective:
        yield items.obstacle()
    yield from (rule.contradiction(rules) for rule in rules)
    bounds = propagate(rules, rules.bounds()).bounds
    if rules.keep_objective:
        yield items.overload(bounds)
    yield from (rule.obstacle(rules, bounds) for rule in rules)
    if rules.keep_objective and (obstacle := items.obstacle_within(bounds)):
        yield f"under the rules ({rules.text()}), {obstacle}"
