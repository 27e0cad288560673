"""Stating a model block by block, in whole arrays."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.sparse import coo_array

from kpmodels.base.arrays import Array, Ints
from kpmodels.base.errors import NotApplicableError
from kpmodels.base.memory import default_memory_limit, in_megabytes
from kpmodels.model.block import Block, Labels
from kpmodels.model.deadline import require_time
from kpmodels.model.model import Model, Origin

if TYPE_CHECKING:
    from kpmodels.problems.problem import Problem

_BYTES_PER_NONZERO = 56  # while building: the triples, the matrix and a copy to work on
_BYTES_PER_VARIABLE = 120

Term = tuple[Any, Any, Any]
"""Rows within the block, columns and coefficients. They are broadcast against each other."""


def bytes_needed(variables: int, nonzeros: int) -> int:
    return _BYTES_PER_VARIABLE * variables + _BYTES_PER_NONZERO * nonzeros


def refuse_if_too_large(what: str, size: int, *, at_least: bool = False) -> None:
    if size > default_memory_limit():
        needed = "more than" if at_least else f"about {in_megabytes(size)} of memory, more than"
        raise NotApplicableError(
            f"{what} would need {needed} the memory cap of {in_megabytes(default_memory_limit())}. "
            "Use another formulation or method"
        )


def _joined(parts: list[Array]) -> Array:
    """Broadcast parts, copied just once."""
    joined, start = np.empty(sum(part.size for part in parts), parts[0].dtype), 0
    for part in parts:
        joined[start : start + part.size].reshape(part.shape)[...] = part
        start += part.size
    return joined


def _numbered(start: int, shape: Any, subscripts: Ints | None) -> tuple[Ints, Ints | None]:
    """The shape None stands for a single member without a subscript."""
    if shape is None:
        shape, subscripts = 1, np.zeros((1, 0), np.int64)
    return start + np.arange(np.prod(shape, dtype=int)).reshape(shape), subscripts


class ModelBuilder:
    """Collects blocks, then makes the `Model`. It is told the size first, to refuse what cannot fit."""

    def __init__(self, problem: "Problem", formula: str, *, variables: int, nonzeros: int) -> None:
        what = f"this {problem.key} model, with {variables:,} variables and {nonzeros:,} nonzeros,"
        refuse_if_too_large(what, bytes_needed(variables, nonzeros))
        require_time(nonzeros)
        self._problem, self._formula = problem, formula
        self._variables: dict[str, Block] = {}
        self._rows: dict[str, Block] = {}
        self._arrays: dict[str, list[Array]] = {}
        self._variable_count = self._row_count = 0

    def variables(
        self, name: str, shape: Any, formula: str, meaning: str, *, objective: Any = 0, upper: Any = 1,
        integer: bool = True, labels: tuple[Labels, ...] = (), subscripts: Ints | None = None,
    ) -> Ints:  # fmt: skip
        """Add variables that are not negative, binary unless told otherwise. Returns their columns."""
        columns, subscripts = _numbered(self._variable_count, shape, subscripts)
        self._variables[name] = Block(name, columns, subscripts, labels, formula=formula, meaning=meaning)
        self._variable_count += columns.size
        self._append(columns.shape, objective=objective, lower=0, upper=upper, integer=integer)
        return columns

    def rows(
        self, name: str, shape: Any, formula: str, *terms: Term, lower: Any = -np.inf, upper: Any = np.inf,
        labels: tuple[Labels, ...] = (), subscripts: Ints | None = None,
    ) -> None:  # fmt: skip
        """Add rows, with their terms and bounds."""
        positions, subscripts = _numbered(self._row_count, shape, subscripts)
        self._rows[name] = Block(name, positions, subscripts, labels, formula=formula)
        for rows, columns, coefficients in terms:
            size = np.broadcast_shapes(np.shape(rows), np.shape(columns), np.shape(coefficients))
            self._append(size, np.int32, entry_rows=np.add(rows, self._row_count), entry_columns=columns)
            self._append(size, entries=coefficients)
        self._row_count += positions.size
        self._append(positions.shape, row_lower=lower, row_upper=upper)

    def model(
        self,
        decode: Callable[[dict[str, Ints]], Array] = lambda values: values["x"],
        encode: Callable[[Ints], Mapping[str, Any]] = lambda x: {"x": x},
        graph: Any = None,
    ) -> Model:
        """The model, with the ways from its blocks to the problem's `x`, and back."""
        joined: dict[str, Any] = {name: _joined(parts) for name, parts in self._arrays.items()}
        entries = joined.pop("entries"), (joined.pop("entry_rows"), joined.pop("entry_columns"))
        return Model(
            name=self._problem.key,
            sense=self._problem.sense,
            matrix=coo_array(entries, (self._row_count, self._variable_count)).tocsr(),
            integer=joined.pop("integer").astype(bool),
            variables=self._variables,
            rows=self._rows,
            objective_formula=self._formula,
            origin=Origin(self._problem, decode, encode),
            graph=graph,
            **joined,
        )

    def _append(self, shape: tuple[int, ...], dtype: Any = np.float64, **values: Any) -> None:
        for name, value in values.items():
            self._arrays.setdefault(name, []).append(np.broadcast_to(np.asarray(value, dtype), shape))
