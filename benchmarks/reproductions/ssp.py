"""Subset sum: Martello and Toth's Tables 4.1 to 4.7, and their Fortran as far as its 32 bits go."""

from functools import partial

from benchmarks.figures import Figure, decimals, each, error, proof_time, proofs, ratio
from benchmarks.instances import Sample, generated
from benchmarks.peers.fortran import fortran
from benchmarks.suite import Row, Suite

CLASSES = {
    "p3": "P(3)", "p6": "P(6)", "p10": "P(10)", "p12": "P(12)", "even-odd": "EVEN/ODD", "todd": "TODD", "avis": "AVIS"
}  # fmt: skip
EXACT = ["auto", "mtsl", "meet-in-the-middle", "bitset", "dps"]


def drawn(kind: str, n: int, seeds: int) -> Sample:
    return generated("ssp", kind, n, 1 if kind in ("todd", "avis") else seeds)  # these two are not random


def schemes(johnson: int, mtss: int, denominator: int) -> dict[str, Figure]:
    """Three schemes with the same worst-case ratio."""
    methods = {
        f"J({johnson})": f"johnson:k={johnson}",
        f"MTSS({mtss})": f"mtss:k={mtss}:core=true",
        f"GL(1/{denominator})": f"gens-levner:epsilon={1 / denominator}",
    }
    return each(lambda method: error(method).shown(decimals(4)), methods)


IN_32_BITS = [
    generated("ssp", ("p3", "p6"), 40, 3),
    *(drawn(kind, n, 3) for kind, n in (("even-odd", 24), ("avis", 24), ("todd", 20))),
    generated("ssp", ("p2", "p3", "p4"), (1000, 100_000), 3, divisor=50),
    generated("ssp", "p5", (1000, 25_000), 3, divisor=50),
]
SUITES = [
    Suite(
        "ssp-exact",
        ["class", "n"],
        [Row((CLASSES[kind], 40), drawn(kind, 40, 3)) for kind in CLASSES if kind != "p10"]
        + [
            Row((CLASSES[kind], 100_000), drawn(kind, 100_000, 5), columns=each(proof_time, EXACT[:2]))
            for kind in ("p3", "p6", "p12", "even-odd")
        ],
        each(proof_time, EXACT),
        time_limit=1,
        is_warm=True,
    ),
    Suite(
        "ssp-errors",
        ["class", "n"],
        [
            Row((CLASSES[kind], n), drawn(kind, n, 10))
            for kind, n in (("p10", 25), ("p10", 100), ("p10", 1000), ("even-odd", 100), ("todd", 20))
        ],
        schemes(3, 2, 4),
    ),
    Suite(
        "ssp-todd",
        ["n"],
        [Row(n, drawn("todd", n, 1)) for n in range(10, 36, 5)],
        schemes(1, 1, 2) | schemes(3, 2, 4) | schemes(6, 3, 7),
        is_stored=False,
    ),
    Suite(
        "ssp-fortran",
        ["classes"],
        [Row("all", *IN_32_BITS)],
        {"both prove": proofs("auto", fortran("mtsl"))}
        | each(partial(ratio, peer=fortran("mtsl")), ["mtsl", "auto"]),
        time_limit=1,
        is_warm=True,
    ),
]
