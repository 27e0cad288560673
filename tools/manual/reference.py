"""The API's pages: every name in an `__all__`, and every registered method, for mkdocstrings to fill in."""

import inspect
import sys
from types import ModuleType

import kpmodels
from kpmodels.dispatch.registry import folder_of
from kpmodels.problems.catalogue import PROBLEMS
from tools.manual.inserts import anchor, options_of

# The page of a name in `kpmodels`, by where it is defined. The longest prefix wins.
_TOPICS = {
    "dispatch": "Solving",
    "engines": "Solving",
    "trace": "Solving",
    "rules": "Problems",
    "base": "Solving",
    "problems": "Problems",
    "model": "Models",
    "problems.formulating": "Models",
    "formats": "Files and instances",
    "problems.generating": "Files and instances",
    "": "Comparing and asking",
    "base.errors": "Errors",
}
_OVERVIEW = """# The API

These pages are made from the docstrings. They hold every public name: what `__all__` lists in `kpmodels`, in the
modules that it names, and in each problem's `kpmodels.solvers.KEY`. All else may change without notice.

| page | names |
|---|---|
"""


def pages() -> dict[str, str]:
    """Markdown by path, in the order of the navigation."""
    public = {name: getattr(kpmodels, name) for name in kpmodels.__all__}
    modules = [value for value in public.values() if isinstance(value, ModuleType)]
    topics: dict[str, list[str]] = {topic: [] for topic in _TOPICS.values()}
    for name in sorted(public, key=lambda name: name[0].isupper()):  # functions before classes
        if public[name] not in modules:
            home = public[name].__module__.removeprefix("kpmodels.")
            topics[_TOPICS[max(filter(home.startswith, _TOPICS), key=len)]].append(name)

    sheets = [(topic, topic.split()[0].lower(), kpmodels, names, "") for topic, names in topics.items()]
    for module in modules:
        name = module.__name__.removeprefix("kpmodels.")
        sheets.append((module.__name__, name, module, module.__all__, _docstring_of(module.__name__)))
    for key, spec in PROBLEMS.items():
        folder = folder_of(key)
        names = getattr(folder, "__all__", [])
        lead = _methods(key) + (f"## In `{folder.__name__}`\n\n" if names else "")
        sheets.append((f"Solvers: {spec.kind.title}", key, folder, names, lead))
    sheets.append(("Solvers: any model", "any-model", kpmodels, [], _methods("model")))

    written = {"api/index.md": _OVERVIEW}
    for title, stem, module, names, lead in sheets:
        level = 3 if "## " in lead else 2
        entries = (
            f"::: {module.__name__}.{name}\n    options: {{heading_level: {level}}}\n\n" for name in names
        )
        written[f"api/{stem}.md"] = f"# {title}\n\n{lead}{''.join(entries)}"
        links = ", ".join(f"[`{name}`][{module.__name__}.{name}]" for name in names)
        written["api/index.md"] += f"| [{title}]({stem}.md) | {links or 'methods only'} |\n"
    return written


def _methods(key: str) -> str:
    methods = kpmodels.methods(key)
    text = "## Methods\n\n"
    if key in PROBLEMS:
        text += f"For [`{key}`](../problems/{key}.md). Each also takes the limits of [`solve`][kpmodels.solve].\n\n"
    for method in methods:
        call = ", ".join(["model" if key == "model" else "problem", f'"{method.name}"', *options_of(method)])
        text += f"### `{method.name}` {{#{anchor(method)}}}\n\n```python\nkpmodels.solve({call})\n```\n\n"
        text += f"*{method.kind.capitalize()}. Source: {method.source}.*\n\n"
        module, function = method._target.split(":")
        if method.name == "auto" and any(each._target == method._target for each in methods[1:]):
            text += f"{method.summary}\n\n"
        elif inspect.unwrap(method._function).__qualname__ == function:
            text += _docstring_of(f"{module}.{function}")
        else:  # a factory made it; where its module explains the family, that stands under the first
            text += f"{method.summary}\n\n"
            if "\n" in str(sys.modules[module].__doc__) and _docstring_of(module) not in text:
                text += _docstring_of(module)
    return text


def _docstring_of(path: str) -> str:
    options = (
        "show_root_heading: false, show_root_toc_entry: false, separate_signature: false, members: false"
    )
    return f"::: {path}\n    options: {{{options}, skip_local_inventory: true}}\n\n"
