"""The flags for side rules, which several commands take."""

from collections.abc import Callable
from typing import Any

from kpmodels.base.errors import UsageError
from kpmodels.base.text import quoted
from kpmodels.cli.flags import FlagGroup
from kpmodels.rules.problem import with_rules

_FLAGS = FlagGroup(
    "Side rules",
    include=(list[str], "--include", "A,B", "Must be taken: names, indices from 0, or GROUP:ITEM."),
    exclude=(list[str], "--exclude", "A,B", "Must not be taken."),
    at_least=(int, "--at-least", "K", "The fewest items."),
    at_most=(int, "--at-most", "K", "The most items."),
    exactly=(int, "--exactly", "K", "The number of items."),
    conflicts=(list[str], "--conflict", "A,B", "At most one of these; may be repeated."),
    requires=(list[str], "--requires", "A,B", "A only if B too; may be repeated."),
    target=(str, "--target", "V", "Covering: the least weight (cost) whose profit reaches V."),
)
with_rule_flags = _FLAGS.add_to


def has_target() -> bool:
    return "target" in _FLAGS.given()


def ruled(problem: Any, number_in: Callable[[Any, str, str], Any]) -> Any:
    """The problem with the rules of the running command, if it was given any."""
    rules = _FLAGS.given()
    if not rules:
        return problem
    if problem.key == "model":
        raise UsageError("side rules are for problems; add them to a model as rows")
    for name in rules.keys() & {"include", "exclude"}:
        rules[name] = [item for text in rules[name] for item in items_in(problem, text)]
    for name in rules.keys() & {"conflicts", "requires"}:
        rules[name] = [items_in(problem, text) for text in rules[name]]
        if lone := next((items for items in rules[name] if len(items) < 2), None):
            flag = "--conflict" if name == "conflicts" else "--requires"
            raise UsageError(f"{flag} has only {quoted(lone[0])}; it takes two items, as in {flag} A,B")
    if "target" in rules:
        rules["target"] = number_in(problem, "--target", rules["target"])
    return with_rules(problem, **rules)


def items_in(problem: Any, text: str) -> list[Any]:
    """Items between commas. A name may hold commas itself, and goes before an index."""
    base = getattr(problem, "base", problem)
    names = set(getattr(base, "flat_names", base.names) or ())
    words, items = text.split(","), []
    while words:
        size = next((n for n in range(min(len(words), 20), 1, -1) if ",".join(words[:n]).strip() in names), 1)
        word, words = ",".join(words[:size]).strip(), words[size:]
        first, colon, second = word.partition(":")
        if word in names or not colon:
            items.append(_item(base, word, names))
        elif base.key == "gap":
            items.append((_item(base, first, names), _name_or_index(second, base.container_names)))
        elif hasattr(base, "group_names"):
            items.append((_name_or_index(first, base.group_names), _name_or_index(second, names)))
        else:
            items.append(word)
    return items


def _item(problem: Any, word: str, names: set[str]) -> Any:
    """A table's item also goes by its id, unless that could be the index of another."""
    from kpmodels.formats.tables.ignoring import typed
    from kpmodels.formats.tables.reading import origin_of

    given, origin = _name_or_index(word, names), origin_of(problem)
    if origin is None or word in names:
        return given
    if not (found := origin.references.find(word)) or origin.references.is_shared(word):
        return given
    table, column, item = origin.table, found[0], origin.items[found[1]]
    if isinstance(given, int) and given != item and given <= max(origin.items):
        title = typed(table.short_name(column))
        raise table.grid.error(
            table.rows[found[1]],
            column,
            f"{word} is this row's {quoted(table.header[column])}, and also the index of another item; give the "
            f"item's name, or use --column name={title} for ids, or --ignore {title} for indices from 0",
        )
    return item


def _name_or_index(word: str, names: Any) -> Any:
    """Among names that are numbers, a mistyped one must not pass for an index."""
    is_index = word.isascii() and word.isdigit() and len(word) < 19
    return int(word) if is_index and not any(name.isdigit() for name in names or ()) else word
