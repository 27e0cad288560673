"""The arithmetic of a dual bound, safe against rounding."""

import math
from typing import Any

import numpy as np

from kpmodels.base.arrays import Floats
from kpmodels.base.numbers import to_rational
from kpmodels.model.data import ModelData


def best_over_box(gains: Floats, lower: Floats, upper: Floats, noise: Any = 0.0) -> float:
    """max gains @ x within the bounds. A gain within `noise` of zero earns nothing towards infinity."""
    reach = np.where(gains > 0, upper, lower)
    reach[(gains == 0) | (np.isinf(reach) & (np.abs(gains) <= noise))] = 0
    return math.inf if np.isinf(reach).any() else math.fsum((gains * reach).tolist())


def usable_prices(prices: Floats, row_lower: Floats, row_upper: Floats) -> Floats:
    """Prices of a maximum, with those of the wrong sign for their row set to zero."""
    return (
        np.clip(prices, np.where(np.isinf(row_lower), 0, -np.inf), np.where(np.isinf(row_upper), 0, np.inf))
        + 0.0
    )


def in_model_terms(model: ModelData, value: float) -> float:
    """Bounds are worked out for a maximum with no constant, so that no tolerance grows with that.

    The constant is added exactly, and the sum is rounded to the safe side.
    """
    if model.constant and math.isfinite(value):
        exact = to_rational(value) + model.sign * to_rational(model.constant)
        value = float(exact)
        if to_rational(value) < exact:
            value = math.nextafter(value, math.inf)
    return model.sign * value + 0.0


def tidy(value: float, size: float) -> float:
    """An upper bound summed in floats from terms of this total size, cleared of its rounding noise.

    It becomes the nearest 12-digit decimal if that is within the noise, and else moves up by the noise.
    """
    noise = 8 * math.ulp(size)
    short = float(f"{value:.12g}") if abs(value) > noise else 0.0
    return short if abs(short - value) <= noise < 1e-3 else value + noise
