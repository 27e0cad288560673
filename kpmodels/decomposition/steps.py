"""What the engine tells a trace. It maximises over compact columns; the steps are in the model's own terms."""

import numpy as np

from kpmodels.base.text import listed
from kpmodels.decomposition.dual import Dual, MasterColumn, Point
from kpmodels.decomposition.node import Branch
from kpmodels.decomposition.safe_bounds import in_model_terms
from kpmodels.trace.wording import number_text


def trace_point(dual: Dual, point: Point) -> None:
    """The Lagrangian function has been evaluated there."""
    if dual.run.trace:
        model, prices = dual.decomposition.model, point.prices[dual.decomposition.row_classes]
        text = "L is {bound} at the multipliers {values}"
        dual.run.trace.add(
            "iteration", text, bound=in_model_terms(model, point.value), values=model.sign * prices + 0.0
        )


def trace_master(dual: Dual, value: float | None) -> None:
    """The master LP has been solved. Without a value, it is not yet feasible."""
    if dual.run.trace:
        model = dual.decomposition.model
        text = "the master is not yet feasible" if value is None else "the master's value is {objective}"
        objective = None if value is None else in_model_terms(model, value)
        dual.run.trace.add(
            "iteration",
            text + "; bound {bound}",
            objective=objective,
            bound=in_model_terms(model, dual.best.value),
        )


def trace_column(dual: Dual, pattern: MasterColumn, cost: float) -> None:
    """Identical parts go by the variables of the first."""
    model, used = dual.decomposition.model, np.flatnonzero(pattern.x)
    columns, values = dual.decomposition.groups[pattern.group].members[0, used], pattern.x[used]
    terms = listed(
        range(len(used)),
        lambda place: f"{model.variable_label(columns[place])} = {number_text(values[place])}",
    )
    text = f"a {'ray' if pattern.is_ray else 'column'} for part {pattern.group}: {{terms}}{{totals}}"
    dual.run.trace.add("column", text, terms=terms, items=columns, values=values, objective=model.sign * cost)


def trace_branch(dual: Dual, depth: int, branch: Branch) -> None:
    trace, decomposition = dual.run.trace, dual.decomposition
    if branch.cell is None:
        column = decomposition.columns[branch.place]
        trace.branch(depth, column, branch.level, relation=branch.relation)
        return
    group, cell = decomposition.groups[branch.place], branch.cell
    limits = [
        f"{decomposition.model.variable_label(group.members[0, place])} {relation} {number_text(side[place])}"
        for relation, side, own in (
            (">=", cell.lower, group.part.lower),
            ("<=", cell.upper, group.part.upper),
        )
        for place in np.flatnonzero(side != own)
    ]
    label = f"{branch.level} or {'more' if branch.relation == '>=' else 'fewer'}"
    trace.node(
        depth, label + " of the identical parts have {limits}", limits=listed(limits, str), label=label
    )
