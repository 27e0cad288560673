"""A check before each use of numba's private attributes. Setting one that was renamed would raise nothing."""

import warnings
from functools import cache
from operator import attrgetter

import numba


def has_internals(owner: object, names: str, otherwise: str) -> bool:
    """Whether it has all these attributes, which may be dotted. If not, warn once of what happens `otherwise`."""
    for name in names.split():
        try:
            attrgetter(name)(owner)
        except AttributeError:
            _warn(name, otherwise)
            return False
    return True


@cache
def _warn(name: str, otherwise: str) -> None:
    message = f"numba {numba.__version__} has no {name}, which kpmodels uses, so {otherwise}"
    warnings.warn(message, RuntimeWarning, stacklevel=3)
