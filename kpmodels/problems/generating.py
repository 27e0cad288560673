"""Random instances, of the literature's classes."""

import inspect
from typing import Any

import numpy as np

from kpmodels.base.arguments import check_options, one_of, whole
from kpmodels.base.errors import UsageError
from kpmodels.base.limits import MOST_COUNT
from kpmodels.base.text import quoted
from kpmodels.problems.catalogue import problem_class, spec_of
from kpmodels.problems.problem import Problem


def generator_names(problem: Problem | str) -> list[str]:
    """The random classes of a problem, given it or its key."""
    return list(spec_of(problem).generators)


def template(key: str) -> Problem:
    """A small filled-in example."""
    spec = problem_class(key).spec
    if spec.example is None:
        raise UsageError(f"the problem {key} has no example")
    return spec.kind(**spec.example)


def generate(problem: str, instance_class: str, n: int, seed: int = 0, **options: Any) -> Problem:
    """A random instance with `n` items (or groups). The same arguments give the same instance.

    >>> generate("kp", "strong", n=1000, seed=0)
    <Knapsack 'strong-1000-0': 1,000 items, capacity ...>
    """
    kind, classes = problem_class(problem), spec_of(problem).generators
    function = classes[one_of(f"{kind.key} class", instance_class, classes)]
    check_options(f"the class {instance_class}", function, options)
    n, seed = whole("n", n, 0, MOST_COUNT), whole("seed", seed, 0, 2**128)
    defaults = inspect.signature(function).parameters
    checked = {name: _like(name, value, defaults[name].default) for name, value in options.items()}
    return kind(**function(np.random.default_rng(seed), n, **checked), name=f"{instance_class}-{n}-{seed}")


def _like(name: str, value: Any, default: Any) -> Any:
    """An option is of its default's kind: a positive whole number, a share, a switch or a word."""
    if isinstance(default, bool | str):
        if type(value) is not type(default):
            raise UsageError(
                f"{name} is {quoted(value)}: it must be {'a word' if isinstance(default, str) else 'true or false'}"
            )
        return value
    if isinstance(default, int):
        return whole(name, value, 1, 10**15)
    if isinstance(default, float):
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= 1:
            raise UsageError(f"{name} is {quoted(value)}: it must be a share, from 0 to 1")
        return float(value)
    return None if value is None else whole(name, value, 0, 10**18)
