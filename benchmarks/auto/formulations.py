"""On which formulation do CBC and HiGHS do best? That one is their default."""

from benchmarks.figures import Cases, Figure, duration, number
from benchmarks.instances import generated
from benchmarks.suite import Row, Suite
from kpmodels.problems.catalogue import spec_of

INSTANCES = [
    ("bkp", "weak", 1000, {}),
    ("bkp", "strong", 100, {}),
    ("kps", "strong", 100, {}),
    ("kps", "strong", 1000, {"families": 10}),
    ("kps", "weak", 2500, {"families": 20}),
    ("bmpk", "weak", 100, {}),
    ("bmpk", "uncorrelated", 2000, {"periods": 25}),
    ("mpr", "type-2", 30, {"periods": 5}),
    ("mpr", "type-3", 100, {}),
    ("mpr", "type-4", 500, {"periods": 30}),
    ("mpr", "type-1", 2000, {"periods": 20}),
    ("mpmkp", "lau-lim", 35, {"resources": 5}),
    ("mpmkp", "lau-lim", 350, {}),
    ("bpp", "uniform", 120, {}),
    ("bpp", "triplet", 60, {}),
    ("bpp", "book", 60, {"heaviest": 5000, "capacity": 10_000}),
    ("multiple-kp", "uncorrelated", 100, {}),
    ("multiple-kp", "weak", 45, {"knapsacks": 15}),
    ("multiple-kp", "strong", 60, {"knapsacks": 30}),
    ("multiple-kp", "small-numbers", 60, {"knapsacks": 10}),
]


def outcome(method: str) -> Figure:
    """The time of a proof, or else the solution and its gap."""

    def value(cases: Cases) -> str | None:
        run = cases[0][method]
        if run.is_proved:
            return duration(run.seconds)
        return None if run.objective is None else f"{run.objective:.8g} ({number(100 * run.gap())}%)"

    return Figure((method,), value)


ROWS = [
    Row(
        (key, name, n, formulation),
        generated(key, name, n, **options),
        columns={solver: outcome(f"{solver}:formulation={formulation}") for solver in ("cbc", "highs")},
    )
    for key, name, n, options in INSTANCES
    for formulation in {
        build: name for name, build in spec_of(key).formulations.items()
    }.values()  # without aliases
]
SUITES = [
    Suite("formulations", ["problem", "class", "items", "formulation"], ROWS, time_limit=5, is_stored=False)
]
