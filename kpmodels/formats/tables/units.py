"""Units of length, and the words that scale an amount."""

import re
from fractions import Fraction
from functools import lru_cache

MILLIMETRES: dict[str, int | Fraction] = {
    "mm": 1,
    "cm": 10,
    "m": 1000,
    "in": Fraction("25.4"),
    "ft": Fraction("304.8"),
}
SMALLEST = ("mm", "in")  # a workshop leaves these out, so a bare number beside them is in them too
_SPELLINGS = {
    "mm": r"mm|millimet(?:er|re)s?",
    "cm": r"cm|centimet(?:er|re)s?",
    "m": r"m|met(?:er|re)s?",
    "in": r"in\.?|inch(?:es)?|\"|''|″|”|“",
    "ft": r"ft\.?|feet|foot|'|′|’",
}
LENGTH = "|".join(_SPELLINGS.values())
INCH, FOOT = _SPELLINGS["in"], _SPELLINGS["ft"]
_NAMED = re.compile("|".join(f"(?P<_{name}>{spelling})" for name, spelling in _SPELLINGS.items()), re.I)
_SCALES = {
    "thousands": r"thousands?\b.*|k\.? ?(?:[€$£]|eur|usd|gbp)?|[€$£] ?k|[€$£]? ?'?000s?|t ?(?:€|eur)",
    "millions": r"millions?\b.*|(?:mn|mio)\.? ?(?:[€$£]|eur|usd|gbp)?|[€$£] ?mn?|m ?(?:[€$£]|eur|usd|gbp)",
    "billions": r"billions?\b.*|bn\.? ?(?:[€$£]|eur|usd|gbp)?|[€$£] ?bn",
}
CURRENCY_SIGNS = ("€", "$", "£", "¥")
_CURRENCIES = {"eur": "€", "euro": "€", "euros": "€", "usd": "$", "us$": "$", "gbp": "£"}


def length_unit(text: str) -> str | None:
    """
    >>> length_unit("Inches"), length_unit("kg")
    ('in', None)
    """
    found = _NAMED.fullmatch(text)
    return found.lastgroup[1:] if found and found.lastgroup else None


def scale_of(text: str) -> str | None:
    """
    >>> scale_of("k€"), scale_of("$m"), scale_of("kg")
    ('thousands', 'millions', None)
    """
    text = text.casefold().removeprefix("in ")
    return next((name for name, pattern in _SCALES.items() if re.fullmatch(pattern, text)), None)


@lru_cache(256)  # it is asked for each cell
def usual_spelling(unit: str) -> str:
    return length_unit(unit) or scale_of(unit) or _CURRENCIES.get(unit.casefold(), unit.casefold())
