"""`auto` beside the best of its peers, on ten kinds of each problem."""

from statistics import geometric_mean

from benchmarks.figures import Case, Cases, Figure, number, over
from benchmarks.kinds import FIELDS, all_kinds
from benchmarks.peers.or_tools import OR_TOOLS
from benchmarks.suite import Row, Suite

SIZES = ("small", "large")


def is_timed(case: Case) -> bool:
    return any(run.is_proved for run in case.runs.values())


def lead(case: Case) -> float:
    """The best peer's time to a proof, or else the limit, over ours. If nobody has a proof, its gap over ours."""
    ours, peers = case["auto"], [run for method, run in case.runs.items() if method != "auto"]
    if is_timed(case):
        return min((run.seconds for run in peers if run.is_proved), default=case.time_limit) / ours.seconds
    bounds = [run.bound for run in case.runs.values() if run.bound is not None]
    best_bound = (min if case.problem.sense == "max" else max)(bounds, default=None)
    own, theirs = ours.gap(best_bound), min(run.gap(best_bound) for run in peers)
    return 1.0 if theirs == own else theirs / own


def losses(cases: Cases) -> str:
    return "; ".join(
        f"{SIZES[case.part]} {case.instance.name.split()[-1]}: {number(lead(case), 2)}"
        + " in gap" * (not is_timed(case))
        for case in cases
        if lead(case) < 1
    )


def suite(name: str, *peers: str, is_stored: bool) -> Suite:
    columns = {}
    for part, size in enumerate(SIZES):
        columns[f"{size}: lead"] = over(geometric_mean, lead).where(is_timed).part(part)
        columns[f"{size}: far ahead"] = over(
            sum, lambda case: lead(case) >= (10 if is_timed(case) else 3)
        ).part(part)
    columns["losses, with their lead"] = Figure(("auto", *peers), losses)
    rows = [
        Row(f"`{key}`", all_kinds(key, 10, 1).within(3), all_kinds(key, 11, 6).within(1)) for key in FIELDS
    ]
    return Suite(name, ["problem"], rows, columns, is_warm=True, is_stored=is_stored)


SUITES = [
    suite("awkward", "cbc", "highs", *OR_TOOLS, is_stored=True),
    suite("awkward-mip", "cbc", "highs", is_stored=False),
]
