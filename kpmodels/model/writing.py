"""LP and MPS text, with every digit. It comes in pieces, so that a writer can stop between them."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
from scipy.sparse import csc_array

from kpmodels.base.arrays import Floats, Ints
from kpmodels.base.errors import NotApplicableError
from kpmodels.base.text import quoted
from kpmodels.model.data import ModelData
from kpmodels.model.names import safe_names
from kpmodels.model.printing import wrapped

INFINITE = 1e20  # from here on, solvers read a bound or a side as infinite
_COLUMNS_PER_PIECE = 2000


def _number(value: float) -> str:
    return repr(float(value) + 0.0).removesuffix(".0")


def _refuse_huge_sides(model: ModelData) -> None:
    for sides in (model.lower, model.upper, model.row_lower, model.row_upper):
        for at in np.flatnonzero(np.isfinite(sides) & (abs(sides) >= INFINITE))[:1]:
            names = model.variable_names if sides is model.lower or sides is model.upper else model.row_names
            raise NotApplicableError(
                f"{quoted(names[at])} has the bound {_number(sides[at])}, but in LP and MPS files "
                "1e20 and more is infinite; use larger units"
            )


def one_sided_rows(model: ModelData) -> list[tuple[int, str, str, float]]:
    """The row, name, relation and right-hand side of each constraint, for formats without ranges.

    A range becomes two constraints, and a row without bounds none.
    """
    found = []
    for row, (name, lower, upper) in enumerate(
        zip(model.row_names, model.row_lower, model.row_upper, strict=True)
    ):
        if lower == upper:
            found.append((row, name, "=", upper))
            continue
        if upper < math.inf:
            found.append((row, name, "<=", upper))
        if lower > -math.inf:
            found.append((row, name if upper == math.inf else f"lower_{name}", ">=", lower))
    names = safe_names([name for _, name, _, _ in found])
    return [
        (row, name, relation, float(side))
        for (row, _, relation, side), name in zip(found, names, strict=True)
    ]


def lp_text(model: ModelData) -> Iterator[str]:
    """The CPLEX LP format."""
    _refuse_huge_sides(model)
    names = safe_names(model.variable_names)

    def sum_of(columns: Ints, coefficients: Floats) -> list[str]:
        pairs = zip(columns.tolist(), coefficients.tolist(), strict=True)
        return [
            f"{'-' if value < 0 else '+'} {_number(abs(value))} {names[column]}" for column, value in pairs
        ]

    # Zero terms are kept: a reader numbers the columns as it meets them.
    objective = sum_of(np.arange(model.variable_count), model.objective)
    if model.constant or not objective:
        objective.append(f"{'-' if model.constant < 0 else '+'} {_number(abs(model.constant))}")
    yield f"\\ {safe_names([model.name])[0]}\n{'Maximize' if model.sense == 'max' else 'Minimize'}\n"
    yield wrapped(objective, " objective: ") + "\nSubject To\n"
    for row, name, relation, side in one_sided_rows(model):
        terms = sum_of(*model.terms(row)) or [f"0 {name}" for name in names[:1]]
        yield wrapped([*terms, f"{relation} {_number(side)}"], f" {name}: ") + "\n"

    yield "Bounds\n"
    binary = model.binary
    for column in np.flatnonzero(~binary & ((model.lower != 0) | (model.upper < math.inf))):
        yield f" {_number(model.lower[column])} <= {names[column]} <= {_number(model.upper[column])}\n".replace(
            "<= inf\n", "<= +inf\n"
        )
    for section, chosen in (("Binaries", binary), ("Generals", model.integer & ~binary)):
        if chosen.any():
            yield (
                f"{section}\n"
                + wrapped([names[column] for column in np.flatnonzero(chosen)], " ", " ")
                + "\n"
            )
    yield "End\n"


def mps_text(model: ModelData, *, numbered: bool = False) -> Iterator[str]:
    """Free MPS. With `numbered`, columns are called C0, C1, ... and rows R0, R1, ..."""
    if numbered:
        names = [f"C{column}" for column in range(model.variable_count)]
        row_names = [f"R{row}" for row in range(model.row_count)]
    else:
        _refuse_huge_sides(model)
        names, row_names = safe_names(model.variable_names), safe_names(model.row_names)
    lower, upper = model.row_lower, model.row_upper
    kinds = np.select([lower == upper, upper < math.inf, lower > -math.inf], ["E", "L", "G"], "N").tolist()
    sides = np.where(upper < math.inf, upper, lower)
    ranged = np.isfinite(lower) & np.isfinite(upper) & (lower != upper)
    # A range is stored as its width. Where that would round, or is negative, it takes a second row.
    split = np.flatnonzero(ranged)
    split = split[[not _has_exact_width(float(lower[row]), float(upper[row])) for row in split]]
    ranged[split] = False
    if split.size:
        row_names = safe_names([*row_names, *(f"lower_{row_names[row]}" for row in split)])
        kinds, sides = kinds + ["G"] * len(split), np.concatenate([sides, lower[split]])
    matrix = model.matrix[np.concatenate([np.arange(model.row_count), split])] if split.size else model.matrix

    yield f"NAME {safe_names([model.name])[0]} FREE\n" + "OBJSENSE\n    MAX\n" * (model.sense == "max")
    yield "ROWS\n N objective\n" + "".join(
        f" {kind} {name}\n" for kind, name in zip(kinds, row_names, strict=True)
    )
    yield "COLUMNS\n"
    yield from _mps_columns(model, matrix.tocsc(), names, row_names)
    yield "RHS\n" + f" RHS objective {_number(-model.constant)}\n" * bool(model.constant)
    yield "".join(
        f" RHS {row_names[row]} {_number(sides[row])}\n"
        for row in np.flatnonzero(np.isfinite(sides) & (sides != 0))
    )
    if ranged.any():
        yield "RANGES\n"
        yield "".join(
            f" RNG {row_names[row]} {_number(upper[row] - lower[row])}\n" for row in np.flatnonzero(ranged)
        )
    yield "BOUNDS\n"
    bounds = list(zip(names, model.lower.tolist(), model.upper.tolist(), strict=True))
    for start in range(0, len(bounds), 10 * _COLUMNS_PER_PIECE):
        yield "".join(_mps_bounds(*entry) for entry in bounds[start : start + 10 * _COLUMNS_PER_PIECE])
    yield "ENDATA\n"


def _has_exact_width(lower: float, upper: float) -> bool:
    """Whether a reader gets `lower` back, both in floats and in decimals."""
    width = upper - lower
    if not 0 < width < INFINITE:
        return False
    return upper - width == lower and Fraction(repr(upper)) - Fraction(repr(width)) == Fraction(repr(lower))


def _mps_columns(
    model: ModelData, matrix: csc_array, names: Sequence[str], row_names: Sequence[str]
) -> Iterator[str]:
    starts, in_integers = matrix.indptr.tolist(), False
    lines = []
    for column, (name, cost, integer) in enumerate(
        zip(names, model.objective.tolist(), model.integer.tolist(), strict=True)
    ):
        if integer != in_integers:
            lines.append(f" MARKER 'MARKER' '{'INTORG' if integer else 'INTEND'}'\n")
            in_integers = integer
        start, end = starts[column], starts[column + 1]
        if cost or start == end:
            lines.append(f" {name} objective {cost!r}\n")
        entries = zip(matrix.indices[start:end].tolist(), matrix.data[start:end].tolist(), strict=True)
        lines += [f" {name} {row_names[row]} {value!r}\n" for row, value in entries]
        if len(lines) > 20 * _COLUMNS_PER_PIECE:
            yield "".join(lines).replace(".0\n", "\n")
            lines = []
    yield "".join(lines).replace(".0\n", "\n") + " MARKER 'MARKER' 'INTEND'\n" * in_integers


def _mps_bounds(name: str, lower: float, upper: float) -> str:
    """Both sides are always stated, since readers differ on the defaults of integer columns."""
    if lower == 0 and upper == 1:
        return f" UP BND {name} 1\n"
    if lower == upper:
        return f" FX BND {name} {_number(lower)}\n"
    if lower == -math.inf and upper == math.inf:
        return f" FR BND {name}\n"
    low = f" MI BND {name}\n" if lower == -math.inf else f" LO BND {name} {_number(lower)}\n"
    return low + (f" PL BND {name}\n" if upper == math.inf else f" UP BND {name} {_number(upper)}\n")
