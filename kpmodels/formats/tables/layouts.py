"""Each problem as a table of items, and perhaps a second table of its resources, containers or periods."""

from dataclasses import dataclass, replace
from typing import Literal


@dataclass(frozen=True)
class Role:
    """What a column is for. A header among `words` beats one among `rarer`; the first word is ours."""

    field: str
    words: tuple[str, ...]
    rarer: tuple[str, ...] = ()
    is_signed: bool = False
    is_whole: bool = False
    is_optional: bool = False
    per: "Axis | None" = None  # there is then a column for each member of this axis

    @property
    def name(self) -> str:
        return self.words[0]


@dataclass(frozen=True)
class Axis:
    """Resources, containers, periods or families: `key` names the members, and `values` are their numbers."""

    key: Role
    values: tuple[Role, ...] = ()
    title: str = ""  # of its own table


@dataclass(frozen=True)
class Layout:
    """`decision` is the plan's column. `x` says how a solution maps to it."""

    numbers: tuple[Role, ...]
    decision: str = "taken"
    x: Literal["number", "choice", "member", "bin"] = "number"
    axis: Axis | None = None  # what the capacities belong to; without one, there is a single capacity
    group: Axis | None = None
    member_field: str | None = None  # the field that gives each item its one member of the axis
    has_pairs: bool = False  # it may also come with a row for each item and member
    items_first: tuple[str, ...] = ()  # the matrices that are indexed by item, then member

    @property
    def axes(self) -> list[Axis]:
        return [axis for axis in (self.group, self.axis) if axis]

    @property
    def own_axis(self) -> Axis | None:
        """The one that may have a table of its own."""
        return next((axis for axis in self.axes if axis.values), None)

    @property
    def labels(self) -> list[Role]:
        """The columns, other than its name, that say where an item belongs."""
        roles = [self.group.key] if self.group else []
        if self.axis and (self.member_field or self.has_pairs):
            roles.append(replace(self.axis.key, is_optional=self.has_pairs))
        return roles

    @property
    def places_all(self) -> bool:
        """Whether every item gets a place, so that none is chosen."""
        return self.decision in ("bin", "agent")

    @property
    def roles(self) -> list[Role]:
        return [*self.labels, *self.numbers, NAME]


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


NAME = Role(
    "names",
    _words("item, name, item name, project, project name"),
    _words(
        "option, request, order, job, task, product, piece, part, asset, label, description, id, item id, sku"
    ),
    is_optional=True,
)
PROFIT = Role(
    "profits",
    _words("profit, value"),
    _words("benefit, npv, revenue, utility, gain, score, return, reward, payoff"),
    is_signed=True,
)
WEIGHT = Role(
    "weights",
    _words("weight, cost, size"),
    _words("price, volume, length, width, mass, investment, effort, hours, duration, time, spend"),
)
BOUND = Role(
    "bounds",
    _words("bound, quantity, qty, copies, available, stock"),
    _words("count, limit, max, maximum, upper bound, supply, units"),
    is_whole=True,
)
CAPACITY = Role(
    "capacities", _words("capacity, capacities, budget"), _words("limit, available, supply, size")
)

MANDATORY = Role(
    "include",
    _words("mandatory, compulsory, obligatory, must do, must have, must include, must fund"),
    _words("must, required, committed, forced"),
    is_optional=True,
)
REQUIRES = Role(
    "requires",
    _words("requires, depends on, dependent on, dependency, dependencies, prerequisite, only with"),
    is_optional=True,
)
EITHER_OR = Role(
    "conflicts",
    _words(
        "either or, either or group, mutually exclusive, mutually exclusive group, mutually exclusive with, "
        "exclusive group, exclusive with, exclusion group, conflicts with, incompatible with, excludes"
    ),
    is_optional=True,
)
RULE_ROLES = MANDATORY, REQUIRES, EITHER_OR

_AMOUNT = replace(WEIGHT, rarer=(*WEIGHT.rarer, "amount", "value", "number"))
_COIN = replace(WEIGHT, words=(*WEIGHT.words, "coin", "denomination", "value"), rarer=("amount", "note"))
_DEMAND = Role(
    "demands",
    _words("demand, quantity, qty"),
    _words("count, copies, pcs, pieces, no off"),
    is_whole=True,
    is_optional=True,
)

_GROUPS = Axis(Role("group_names", ("group", "class"), ("category", "family", "set", "type")))
_FAMILIES = Axis(
    Role("group_names", ("family", "families", "group", "class"), ("category", "type")),
    (
        Role("setup_costs", ("setup cost", "set up cost", "fixed cost")),
        Role("setup_weights", _words("setup weight, set up weight, setup size, setup time, setup hours")),
    ),
    "families",
)
_KNAPSACKS = Axis(
    Role("container_names", ("knapsack", "container"), _words("bin, bag, truck, vehicle, name")),
    (CAPACITY,),
    "knapsacks",
)
_AGENTS = Axis(
    Role("container_names", ("agent",), _words("machine, worker, person, team, container, knapsack")),
    (CAPACITY,),
    "agents",
)
_RESOURCE = Role("resource_names", ("resource",), _words("constraint, dimension, material, component, name"))
_PERIOD = Role("period_names", ("period",), _words("year, quarter, month, week, day"))
_RESOURCES = Axis(
    replace(_RESOURCE, rarer=(*_RESOURCE.rarer, *_PERIOD.words, *_PERIOD.rarer)), (CAPACITY,), "resources"
)
_BUDGETS = Axis(_PERIOD, (replace(CAPACITY, field="budgets", words=("budget", "capacity")),), "periods")
_PERIODS = Axis(_PERIOD)
_SUPPLIES = Axis(
    _RESOURCE, (Role("supplies", ("supply", "supplies", "capacity"), per=_PERIODS),), "resources"
)

# An assignment's "cost" is what it minimises, unless it has profits too.
_GAP_PROFIT = replace(PROFIT, rarer=(*PROFIT.rarer, "cost"), per=_AGENTS)
_GAP_WEIGHT = Role("weights", ("weight", "size"), ("cost", "load", *WEIGHT.rarer), per=_AGENTS)

LAYOUTS = {
    "kp": Layout((PROFIT, WEIGHT)),
    "bkp": Layout((PROFIT, WEIGHT, BOUND)),
    "ukp": Layout((PROFIT, WEIGHT)),
    "mckp": Layout((PROFIT, WEIGHT), x="choice", group=_GROUPS),
    "ssp": Layout((_AMOUNT,)),
    "cmp": Layout((_COIN, replace(BOUND, is_optional=True))),
    "multiple-kp": Layout((PROFIT, WEIGHT), "knapsack", "member", _KNAPSACKS),
    "gap": Layout((_GAP_PROFIT, _GAP_WEIGHT), "agent", "member", _AGENTS, has_pairs=True),
    "bpp": Layout((_AMOUNT, _DEMAND), "bin", "bin"),
    "mdkp": Layout((PROFIT, replace(WEIGHT, per=_RESOURCES)), axis=_RESOURCES),
    "mmkp": Layout(
        (PROFIT, replace(WEIGHT, per=_RESOURCES)),
        x="choice",
        axis=_RESOURCES,
        group=_GROUPS,
        items_first=("weights",),
    ),
    "kps": Layout((PROFIT, WEIGHT), group=_FAMILIES),
    "mpr": Layout(
        (WEIGHT, replace(PROFIT, per=_BUDGETS)),
        "period",
        "member",
        _BUDGETS,
        has_pairs=True,
        items_first=("profits",),
    ),
    "bmpk": Layout((PROFIT, WEIGHT), axis=_BUDGETS, member_field="periods"),
    "mpmkp": Layout(
        (replace(PROFIT, per=_PERIODS), replace(WEIGHT, per=_SUPPLIES)),
        "period",
        "member",
        _SUPPLIES,
        items_first=("profits",),
    ),
}

KNOWN_WORDS = frozenset(
    word
    for layout in LAYOUTS.values()
    for role in (*layout.roles, CAPACITY)
    for word in (*role.words, *role.rarer)
)
