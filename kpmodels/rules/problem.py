"""A problem with side rules."""

from collections.abc import Set
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from kpmodels.base.arrays import Ints
from kpmodels.base.errors import InfeasibleSolutionError, InvalidProblemError, UsageError
from kpmodels.base.exact import exact_list
from kpmodels.base.numbers import Rational, show, simplest, to_rational
from kpmodels.base.text import counted, lines, listed, quoted
from kpmodels.problems.catalogue import DERIVED
from kpmodels.problems.common import fields
from kpmodels.problems.problem import Problem, _plain, using
from kpmodels.problems.spec import ProblemSpec
from kpmodels.rules.items import Layout, VariableBounds, whole_total

RULES = ("include", "exclude", "at_least", "at_most", "conflicts", "requires", "target")
_COVERING = ("kp", "bkp", "ukp", "ssp", "mckp", "kps")
_NO_CAPACITY = 10**100
_MOST_ITEMS = 10**15


@dataclass(frozen=True, eq=False, repr=False)
class RuledProblem(Problem):
    """What `with_rules` returns. `base` is the problem without the rules; the two have the same `x`.

    The rules hold items as indices, whichever way they were given.
    """

    key = "rules"

    base: Any
    include: Any = ()
    exclude: Any = ()
    at_least: Any = None
    at_most: Any = None
    conflicts: Any = ()
    requires: Any = ()
    target: Any = None

    @property
    def title(self) -> str:  # type: ignore[override]
        return f"{self.base.title} with rules"

    @property
    def sense(self) -> str:
        return self.base.sense if self.target is None else "min"

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.base)

    def _validate(self) -> None:
        base, layout = self.base, self.layout
        self.__dict__.update(name=base.name, names=base.names, _exact=base._exact)
        for rule in ("include", "exclude", "conflicts", "requires"):
            self._keep(rule, _members(rule, getattr(self, rule)))
        self._refuse_meaningless()
        for rule in ("include", "exclude"):
            items = sorted({layout.find(rule, item) for item in getattr(self, rule)})
            self._keep(rule, tuple(map(layout.reference, items)))
        for rule in ("conflicts", "requires"):
            self._keep(rule, tuple(dict.fromkeys(self._linked(rule, each) for each in getattr(self, rule))))
        for rule in ("at_least", "at_most"):
            if getattr(self, rule) is not None:
                self._keep(rule, _count(rule, getattr(self, rule)))
        if self.target is not None:
            self._keep("target", simplest(fields.signed_scalar("target", self.target)))

    def _refuse_meaningless(self) -> None:
        key = self.base.key
        for rule in self._given():
            if rule == "target" and key not in _COVERING:
                reason = f"it needs profits and one capacity, as in {', '.join(_COVERING)}"
            elif getattr(self.base, "demands", None) is not None:
                reason = "with demands, a solution is a list of patterns and not of items"
            elif self.layout.places_all and rule in ("at_least", "at_most"):
                rule, reason = "a number of items", "every item is placed"
            elif key == "bpp" and rule in ("include", "exclude"):
                reason = "every item is packed, and the bins are alike; it takes conflicts and requires"
            else:
                continue
            raise InvalidProblemError(f"{rule} has no meaning for {key}: {reason}")

    def _given(self) -> list[str]:
        values = {rule: getattr(self, rule) for rule in RULES}
        return [
            rule for rule, value in values.items() if (value if type(value) is tuple else value is not None)
        ]

    @property
    def only_forces(self) -> bool:
        """Whether there is no rule but `include` and `exclude`."""
        return set(self._given()) <= {"include", "exclude"}

    def _linked(self, rule: str, references: Any) -> tuple[int, ...]:
        members = _members(rule, references)
        if len(members) < 2 or (rule == "requires" and (len(members) > 2 or isinstance(references, Set))):
            shape = "an ordered pair of items" if rule == "requires" else "two or more items"
            raise InvalidProblemError(
                f"{rule} has {quoted(references)}: each of its entries must be {shape}, as in [(0, 1)]"
            )
        find = self.layout.find_entry if self.layout.places_all else self.layout.find
        items = tuple(find(rule, member) for member in members)
        if len(set(items)) < len(items):
            raise InvalidProblemError(f"{rule} has {quoted(references)}, which names an item twice")
        return items if rule == "requires" else tuple(sorted(items))

    # The rules as arrays

    @cached_property
    def forced(self) -> tuple[Ints, Ints]:
        """The items that are forced in, and those that are forced out."""
        inside, outside = (
            np.array([self.layout.find("", item) for item in rule], np.int64)
            for rule in (self.include, self.exclude)
        )
        return inside, outside

    @cached_property
    def rivals(self) -> tuple[Ints, Ints]:
        """The members of all the conflicts, and the conflict of each."""
        members = np.fromiter(chain.from_iterable(self.conflicts), np.int64)
        return members, np.repeat(np.arange(len(self.conflicts)), [len(each) for each in self.conflicts])

    @cached_property
    def needs(self) -> tuple[Ints, Ints]:
        """The items that require another, and those others."""
        pairs = np.array(self.requires, np.int64).reshape(-1, 2)
        return pairs[:, 0], pairs[:, 1]

    def limits(self) -> VariableBounds:
        """The problem's own, with the items forced in and out."""
        limits = self.layout.limits()
        self.layout.force_in(limits, self.forced[0])
        self.layout.force_out(limits, self.forced[1])
        return limits

    # Solutions

    @cached_property
    def _checker(self) -> Problem:
        return self.base if self.target is None else replace(self.base, capacity=_NO_CAPACITY)

    @property
    def has_whole_objective(self) -> bool:
        if self.target is None:
            return self.base.has_whole_objective
        return all(exact.scale == 1 for name, exact in self._exact.items() if "weights" in name)

    @property
    def suits_floats(self) -> bool:
        return self.base.suits_floats and exact_list([self.target or 0]).suits_floats

    def exact_value(self, x: Any) -> Rational:
        value = self._checker.exact_value(x)
        if not self._given():
            return value
        x = _as_integers(x)
        if fault := self._broken_placing(x) if self.layout.places_all else self._broken_choosing(x):
            raise InfeasibleSolutionError(fault)
        if self.target is None:
            return value
        if value < to_rational(self.target):
            raise InfeasibleSolutionError(
                f"target is broken: {show(value)} is reached, not {show(self.target)}"
            )
        return self.layout.load(x)

    def _broken_forcing(self, taken: Ints) -> str:
        inside, outside = self.forced
        for item in inside[taken[inside] == 0][:1]:
            return f"include is broken: {self.layout.label(item)} is not taken"
        for item in outside[taken[outside] > 0][:1]:
            return f"exclude is broken: {self.layout.label(item)} is taken"
        return ""

    def _broken_choosing(self, x: Ints) -> str:
        taken, label = self.layout.taken(x), self.layout.label
        (members, conflicts), (needing, needed), count = self.rivals, self.needs, whole_total(taken)
        if self.at_least is not None and count < self.at_least:
            return f"at_least is broken: it asks for {counted(self.at_least, 'item')}, and x has {count:,}"
        if self.at_most is not None and count > self.at_most:
            return f"at_most is broken: it allows {counted(self.at_most, 'item')}, and x has {count:,}"
        for conflict in np.flatnonzero(np.bincount(conflicts[taken[members] > 0]) > 1)[:1]:
            first, second, *_ = (item for item in self.conflicts[conflict] if taken[item])
            return f"a conflict is broken: {label(first)} and {label(second)} are both taken"
        for at in np.flatnonzero((taken[needing] > 0) & (taken[needed] == 0))[:1]:
            return f"requires is broken: {label(needing[at])} is taken without {label(needed[at])}"
        return self._broken_forcing(taken)

    def _broken_placing(self, x: Ints) -> str:
        label, noun = self.layout.entry_label, "agent" if self.base.key == "gap" else "bin"
        for conflict in self.conflicts:
            holders: dict[int, int] = {}
            for item in conflict:
                if (other := holders.setdefault(x[item], item)) != item:
                    return f"a conflict is broken: {label(other)} and {label(item)} have the same {noun}"
        for first, second in self.requires:
            if x[first] != x[second]:
                return f"requires is broken: {label(first)} and {label(second)} have different {noun}s"
        return self._broken_forcing(self.layout.taken(x))

    def why_infeasible(self) -> str:
        """The rules that clash, with each other or with the data."""
        from kpmodels.rules.reasons import reason_for_infeasibility

        return reason_for_infeasibility(self)

    # Text

    def size_text(self) -> str:
        size = self.base.size_text()
        if self.target is None:
            return size
        return f"{size.removesuffix(f', capacity {show(self.base.capacity)}')}, target {show(self.target)}"

    def rules_text(self) -> str:
        label, places_all = self.layout.label, self.layout.places_all
        member = self.layout.entry_label if places_all else label
        along = "together with" if places_all else "only with"
        parts = [
            f"{word} {listed(items, label, 5)}"
            for word, items in zip(("with", "without"), self.forced, strict=True)
            if len(items)
        ]
        if self.at_least is not None and self.at_least == self.at_most:
            parts.append(f"exactly {counted(self.at_least, 'item')}")
        else:
            counts = ("at least", self.at_least), ("at most", self.at_most)
            parts += [f"{words} {counted(count, 'item')}" for words, count in counts if count is not None]
        if len(self.conflicts) > 3:
            parts.append(counted(len(self.conflicts), "conflict"))
        else:
            lead = "kept apart:" if places_all else "at most one of"
            parts += [f"{lead} {listed(each, member, 5)}" for each in self.conflicts]
        if len(self.requires) > 3:
            parts.append(counted(len(self.requires), "requirement"))
        else:
            parts += [f"{member(first)} {along} {member(second)}" for first, second in self.requires]
        if self.target is not None:
            parts.append(f"the least weight that reaches {show(self.target)}")
        return "; ".join(parts) or "none"

    def describe(self, x: Any) -> str:
        if self.target is None:
            return lines(f"rules: {self.rules_text()}", self.base.describe(x))
        value, load = self._checker.exact_value(x), self.layout.load(_as_integers(x))
        text = replace(self.base, capacity=load).describe(x)
        summary, *rest = getattr(text, "parts", [text])
        summary = summary.replace(using(load, load), f"weighing {show(load)} and reaching {show(value)}", 1)
        return lines(f"rules: {self.rules_text()}", summary, *rest)

    def to_dict(self) -> dict[str, Any]:
        return {**self.base.to_dict(), "rules": {rule: _plain(getattr(self, rule)) for rule in self._given()}}


DERIVED[RuledProblem.key] = ProblemSpec(RuledProblem, __package__)


def with_rules(
    problem: Problem,
    *,
    include: Any = (),
    exclude: Any = (),
    at_least: int | None = None,
    at_most: int | None = None,
    exactly: int | None = None,
    conflicts: Any = (),
    requires: Any = (),
    target: Any = None,
) -> RuledProblem:
    """The problem with side rules, for `solve`, `formulate` and `evaluate`. Rules that it has already stay.

    An item is a name or an index. In a problem with groups it may be a pair (group, item). In `gap`,
    `include` and `exclude` take pairs (item, agent).

    Args:
        problem: Any problem.
        include: Items that must be taken; where there are copies, at least once.
        exclude: Items that must not be taken.
        at_least: The fewest items, counting each copy.
        at_most: The most items.
        exactly: Both of those.
        conflicts: Sets of two or more items, of which at most one is taken. In `gap` and `bpp`, they are
            kept apart.
        requires: Pairs (a, b): a is taken only if b is. In `gap` and `bpp`, the two are kept together.
        target: The covering form. Find the least total weight (cost) whose profit is at least this. The
            capacity then plays no part.

    >>> import kpmodels
    >>> problem = kpmodels.Knapsack([60, 100, 120], [10, 20, 30], 50, names=["map", "stove", "tent"])
    >>> kpmodels.solve(with_rules(problem, include=["map"])).objective
    180
    >>> kpmodels.solve(with_rules(problem, target=150)).x.tolist()
    [1, 1, 0]

    Raises:
        InvalidProblemError: An item is unknown, or a rule has no meaning for this problem. Rules that
            clash are no error: `solve` says `infeasible`, and why.
    """
    if not isinstance(problem, Problem):
        raise UsageError(f"with_rules needs a problem, not a {type(problem).__name__}")
    old = problem if isinstance(problem, RuledProblem) else RuledProblem(problem)

    def strictest(pick: Any, name: str, count: Any) -> Any:
        counts = {name: count, "exactly": exactly, "": getattr(old, name)}
        return pick((_count(*each) for each in counts.items() if each[1] is not None), default=None)

    return RuledProblem(
        old.base,
        old.include + _members("include", include),
        old.exclude + _members("exclude", exclude),
        strictest(max, "at_least", at_least),
        strictest(min, "at_most", at_most),
        old.conflicts + _members("conflicts", conflicts),
        old.requires + _members("requires", requires),
        old.target if target is None else target,
    )


def _members(rule: str, values: Any) -> tuple[Any, ...]:
    if values is None:
        return ()
    if isinstance(values, str | int | np.integer):
        return (values,)
    members = list(values) if isinstance(values, Set) else fields.as_list(rule, values, "items")
    return tuple(members.tolist() if isinstance(members, np.ndarray) else members)


def _count(rule: str, value: Any) -> int:
    count = fields.scalar(rule, value)
    if not isinstance(count, int) or count > _MOST_ITEMS:
        raise InvalidProblemError(f"{rule} is {quoted(value)}: it must be a whole number, up to 10**15")
    return count


def _as_integers(x: Any) -> Ints:
    """A solution that the problem has accepted."""
    return np.asarray(x).astype(np.int64, copy=False)
