"""Multiple knapsacks and generalized assignment: Martello and Toth's 6.7 and 7.6, and their Fortran."""

from typing import Any

import kpmodels
from benchmarks.figures import (
    INSTANCES,
    Case,
    Figure,
    decimals,
    each,
    error,
    joined,
    milliseconds,
    proofs,
    ratio,
    ratio_of_totals,
    time,
    time_and_proofs,
)
from benchmarks.instances import Sample, generated
from benchmarks.peers.fortran import fortran
from benchmarks.suite import Row, Suite

CAPACITIES = ("dissimilar", "similar")


def knapsacks(m: Any, n: Any, capacities: Any = CAPACITIES, kind: str = "small-numbers") -> Sample:
    return generated("multiple-kp", kind, n, 3, knapsacks=m, capacities=capacities)


def agents(kind: str, m: Any, n: Any) -> Sample:
    return generated("gap", f"book-{kind}", n, 3, agents=m)


def surrogate_bound(case: Case) -> float:
    return kpmodels.solve(case.problem, "mtm", backtracks=0).bound


def best_of_u1_to_u3(case: Case) -> float:
    from kpmodels.solvers.gap import u1, u2, u3

    return max(bound(case.problem, 0.1).value for bound in (u1, u2, u3))


def time_and_error(method: str) -> Figure:
    return joined(
        "{} ({})", time(method).shown(milliseconds), error(method, surrogate_bound).shown(decimals(3))
    )


def totals(method: str) -> dict[str, Figure]:
    peer = fortran(method)
    return {
        "both solve": proofs(method, peer),
        "only we": INSTANCES.where(lambda case: not case[peer].is_proved).where_proved(method),
        "only the Fortran": INSTANCES.where(lambda case: not case[method].is_proved).where_proved(peer),
        "our time over the Fortran's": ratio(method, peer),
    }


def by_sample(method: str) -> dict[str, Figure]:
    return {"our time over the Fortran's": ratio_of_totals(method, fortran(method)).span()}


KNAPSACKS = {
    "4 or 5 knapsacks, up to 100 items": [
        knapsacks(m, n, capacities) for m, n in ((4, 25), (4, 50), (5, 100)) for capacities in CAPACITIES
    ],
    "10 knapsacks, 200 items": [knapsacks(10, 200)],
    "10 knapsacks, 1,000 items": [knapsacks(10, 1000)],
}
AGENTS = {f"({kind})": [agents(kind, m, n) for m, n in ((3, 20), (5, 20), (3, 30))] for kind in "abcd"}


def beside_fortran(name: str, method: str, groups: dict[str, list[Sample]], time_limit: float) -> Suite:
    rows = [Row("all", *(sample for samples in groups.values() for sample in samples))]
    rows += [Row(label, *samples, columns=by_sample(method)) for label, samples in groups.items()]
    return Suite(name, ["instances"], rows, totals(method), time_limit=time_limit, is_warm=True)


SUITES = [
    Suite(
        "multiple-kp-exact",
        ["capacities"],
        [Row(kind, knapsacks((2, 3, 4), (25, 50, 100, 200), kind)) for kind in CAPACITIES],
        each(time_and_proofs, ["hung-fisk", "martello-toth-1980", "mtm"])
        | {"`mtm` with `reduce`": time_and_proofs("mtm:reduce=true")},
        time_limit=0.1,
    ),
    Suite(
        "multiple-kp-errors",
        ["capacities"],
        [Row(kind, knapsacks((2, 10, 40), (200, 2000), kind, "uncorrelated")) for kind in CAPACITIES],
        each(time_and_error, ["fisk-hung", "mthm"])
        | each(
            time_and_error, {f"`mtm`, {count} backtracks": f"mtm:backtracks={count}" for count in (10, 50)}
        ),
    ),
    beside_fortran("multiple-kp-fortran", "mtm", KNAPSACKS, 0.3),
    Suite(
        "gap-exact",
        ["class"],
        [Row(f"({kind})", agents(kind, (2, 3, 5), (10, 20, 30))) for kind in "abcd"],
        each(time_and_proofs, ["ross-soland", "mtg", "fjv"])
        | each(
            time_and_proofs, {f"`mtg`, variant `{name}`": f"mtg:variant={name}" for name in ("fjv", "jn")}
        ),
        time_limit=0.1,
    ),
    Suite(
        "gap-errors",
        ["class"],
        [Row(f"({kind})", agents(kind, (5, 20), (50, 200))) for kind in "abc"],
        {"`mthg`, % above the bound": error("mthg", best_of_u1_to_u3)},
    ),
    beside_fortran("gap-fortran", "mtg", AGENTS, 0.5),
]
