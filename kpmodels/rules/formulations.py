"""A problem with side rules as a MIP: the problem's own model, and a block of rows for each kind of rule."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from kpmodels.base.arrays import Ints
from kpmodels.base.errors import NotApplicableError
from kpmodels.model import changes
from kpmodels.model.block import Block
from kpmodels.model.model import Model, Origin
from kpmodels.problems.common.blocks import one_hot, owners_of
from kpmodels.problems.formulating import formulate
from kpmodels.rules.items import UNLIMITED, VariableBounds
from kpmodels.rules.problem import RuledProblem
from kpmodels.rules.propagation import useful_copies


def standard(ruled: RuledProblem) -> Model:
    """The problem's standard model (for `mpmkp`, the cumulative one) with its rules."""
    return within(ruled, ruled.limits())


def within(ruled: RuledProblem, limits: VariableBounds) -> Model:
    """The model of those solutions that keep these limits too."""
    layout = ruled.layout
    model = formulate(ruled.base, "cumulative" if ruled.base.key == "mpmkp" else "standard")
    model = replace(model, origin=replace(model._origin(), problem=ruled))
    if getattr(ruled.base, "demands", None) is not None:
        return model
    if ruled.base.key == "bpp":
        model = _with_named_bins(ruled, model)
    if ruled.target is not None:
        model = _covering(model, float(ruled.target))
    model = _limited(ruled, model, limits)
    if layout.places_all:
        return _with_placing_rules(ruled, model)

    columns = cell_columns(ruled, model)
    if ruled.at_least is not None or ruled.at_most is not None:
        model = model.add_rows("count", {"x": 1}, ruled.at_least, ruled.at_most)
    if not ruled.conflicts and not ruled.requires:
        return model
    (members, conflicts), (needing, needed) = ruled.rivals, ruled.needs
    if layout.has_copies:
        linked = np.unique(np.concatenate([members, needing]))
        model = _with_indicators(ruled, model, limits, linked)
        is_taken = _matrix(model, layout.item_count, (linked, model.variables["used"].positions, 1))
        copies = _matrix(model, layout.item_count, (np.arange(len(columns)), columns, 1))
    else:
        items = np.arange(len(columns)) if layout.items_are_cells else layout.entries
        is_taken = copies = _matrix(model, layout.item_count, (items, columns, 1))
    membership = sparse.csr_array(
        (np.ones(len(members)), (conflicts, members)), (len(ruled.conflicts), layout.item_count)
    )
    model = _with_rows(model, "conflict", membership @ is_taken, None, 1)
    return _with_rows(model, "requires", is_taken[needing] - copies[needed], None, 0)


def cell_columns(ruled: RuledProblem, model: Model) -> Ints:
    positions = model.variables["x"].positions
    return (positions.T if ruled.base.key in ("gap", "multiple-kp", "bpp") else positions).ravel()


def _matrix(model: Model, height: int, *terms: tuple[Any, Any, Any]) -> sparse.csr_array:
    parts = zip(*(np.broadcast_arrays(*term) for term in terms), strict=True)
    rows, columns, entries = (np.concatenate([each.ravel() for each in part]) for part in parts)
    return sparse.csr_array((entries.astype(float), (rows, columns)), (height, model.variable_count))


def _with_rows(model: Model, name: str, matrix: Any, lower: Any, upper: Any) -> Model:
    if not matrix.shape[0]:
        return model
    by_block = {block: matrix[:, model.find_variables(block)] for block in model.variables}
    return model.add_rows(name, by_block, lower, upper)


def _limited(ruled: RuledProblem, model: Model, limits: VariableBounds) -> Model:
    layout, columns = ruled.layout, cell_columns(ruled, model)
    lower, upper = model.lower.copy(), model.upper.copy()
    upper[columns] = np.where(limits.upper == UNLIMITED, np.inf, limits.upper)
    if not layout.chooses:
        lower[columns] = limits.lower
    model = replace(model, **changes.bounded(model, lower, upper))
    if not layout.chooses:
        return model
    entries = _matrix(model, layout.entry_count, (layout.entries, columns, 1))
    return _with_rows(
        model, "include", entries[np.flatnonzero(limits.lower > layout.limits().lower)], 1, None
    )


def _covering(model: Model, target: float) -> Model:
    """The objective and the capacity row change places."""
    weights = model.matrix[model.find_rows(["capacity"])].toarray().ravel()
    model = _with_rows(
        model.drop("capacity"), "target", sparse.csr_array(model.objective[None, :]), target, None
    )
    return replace(model, sense="min", objective=weights, objective_formula="")


def _with_indicators(ruled: RuledProblem, model: Model, limits: VariableBounds, items: Ints) -> Model:
    """A binary `used` for each of these items, which is 1 if any copy is taken."""
    most, count, origin = useful_copies(ruled, limits)[items], len(items), model._origin()
    for item in items[most == UNLIMITED][:1]:
        raise NotApplicableError(
            f"{ruled.layout.label(item)} weighs nothing and earns without limit, so no model can tell whether "
            "it is taken. Exclude it, or limit the number of items"
        )
    used = model.variable_count + np.arange(count)
    block = Block("used", used, items[:, None], (ruled.names,), meaning="1 if any copy is taken")
    model = replace(
        model,
        matrix=sparse.hstack([model.matrix, sparse.csr_array((model.row_count, count))], format="csr"),
        objective=np.append(model.objective, np.zeros(count)),
        lower=np.append(model.lower, np.zeros(count)),
        upper=np.append(model.upper, np.ones(count)),
        integer=np.append(model.integer, np.ones(count, bool)),
        variables={**model.variables, "used": block},
        origin=replace(origin, encode=lambda x: {"x": x, "used": x[items] > 0}),
    )
    rows = np.arange(count)
    links = _matrix(model, count, (rows, cell_columns(ruled, model)[items], 1), (rows, used, -most))
    return _with_rows(model, "link", links, None, 0)


def _with_named_bins(ruled: RuledProblem, model: Model) -> Model:
    """Bins keep their numbers, and an item that weighs nothing stays where the rules put it."""
    x, y = model.variables["x"].positions, model.variables["y"].positions
    weightless = x[:, ruled.exact("weights").units == 0]
    rows = np.arange(weightless.size).reshape(weightless.shape)
    links = _matrix(model, rows.size, (rows, weightless, 1), (rows, y[:, None], -1))

    def encode(bins: Ints) -> dict[str, Any]:
        chosen = one_hot(np.unique(bins, return_inverse=True)[1], len(y)).T
        return {"x": chosen, "y": chosen.any(axis=1)}

    origin = Origin(ruled, lambda values: owners_of(values["x"].T, "bin"), encode)
    return replace(_with_rows(model, "open", links, None, 0), origin=origin)


def _with_placing_rules(ruled: RuledProblem, model: Model) -> Model:
    """A row for each rule and container."""
    x, (members, conflicts), (first, second) = model.variables["x"].positions, ruled.rivals, ruled.needs

    def rows_of(rules: Ints) -> Ints:
        return rules * len(x) + np.arange(len(x))[:, None]

    terms, is_packing = [(rows_of(conflicts), x[:, members], 1)], ruled.base.key == "bpp"
    if is_packing:
        terms.append((rows_of(np.arange(len(ruled.conflicts))), model.variables["y"].positions[:, None], -1))
    apart = _matrix(model, len(x) * len(ruled.conflicts), *terms)
    rows = rows_of(np.arange(len(first)))
    along = _matrix(model, rows.size, (rows, x[:, first], 1), (rows, x[:, second], -1))
    return _with_rows(
        _with_rows(model, "conflict", apart, None, int(not is_packing)), "requires", along, 0, 0
    )


FORMULATIONS = {"standard": standard}
