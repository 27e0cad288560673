"""The side rules that there are."""

import pkgutil
from functools import cache
from importlib import import_module

from kpmodels.rules import kinds
from kpmodels.rules.rule import Rule


@cache
def rule_classes() -> tuple[type[Rule], ...]:
    """Those that the modules of `kinds/` define, in their `order`."""
    found = []
    for each in pkgutil.iter_modules(kinds.__path__, f"{kinds.__name__}."):
        for value in vars(import_module(each.name)).values():
            if isinstance(value, type) and issubclass(value, Rule) and value.__module__ == each.name:
                found.append(value)
    return tuple(sorted(found, key=lambda kind: kind.order))


def rules_by_keyword() -> dict[str, type[Rule]]:
    """All that `with_rules`, a stored problem's `rules` and the command line take."""
    return {keyword: kind for kind in rule_classes() for keyword in kind.flags}
