"""`mach1` to `mach3` beside Table 2 of Mansi, Alves, Valério de Carvalho and Hanafi (2013)."""

from collections.abc import Callable
from pathlib import Path

from benchmarks.figures import Case, decimals, each, error, objective, over, time
from benchmarks.instances import public
from benchmarks.suite import Row, Suite

METHODS = ("mach1", "mach2", "mach3")
# The first and last of the table's two sets, and its first with 30 items in a group: each method's final value.
PRINTED = {
    "I07": (24587, 24590, 24586),
    "I13": (98440, 98438, 98438),
    "INST01": (10738, 10738, 10724),
    "INST13": (21577, 21577, 21577),
    "INST20": (75614, 75618, 75614),
}
FILES = {name: public(rf"mmkp/\w+/{name}\b") for name in PRINTED}
OURS = each(objective, ["greedy", *METHODS]) | {
    "their bound": over(
        max, lambda case: min(case[method].bound or float("inf") for method in METHODS), show=decimals(0)
    )
}


def printed(*places: int) -> Callable[[Case], float]:
    """The best value of these of the paper's methods."""
    return lambda case: max(
        PRINTED[Path(case.instance.name.partition(":")[0]).stem][place] for place in places
    )


ROWS = [
    *(
        Row(
            name,
            FILES[name],
            columns=OURS | {f"the paper's MACH{k}": str(value) for k, value in enumerate(values, 1)},
        )
        for name, values in PRINTED.items()
    ),
    Row(
        "mean % below the paper",
        *FILES.values(),
        columns={"`greedy`": error("greedy", printed(0, 1, 2))}
        | {f"`{method}`": error(method, printed(place)) for place, method in enumerate(METHODS)},
    ),
    Row("slowest", *FILES.values(), columns={"`greedy`": time("greedy", max)}),
]
SUITES = [Suite("mmkp-mach", ["file"], ROWS, time_limit=10)]
