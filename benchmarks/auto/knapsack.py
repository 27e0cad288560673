"""The 0-1 knapsack beside COMBO, and beside CBC and HiGHS."""

from benchmarks.figures import Figure, proofs, proved, ratio, time
from benchmarks.instances import generated, public
from benchmarks.peers.combo import COMBO
from benchmarks.suite import Row, Suite

OURS = {"we prove": proved("auto"), "our slowest proof": time("auto", max).where_proved("auto")}


def beside(name: str, peer: str) -> dict[str, Figure]:
    return {
        f"{name} proves": proofs(peer),
        f"ratio to {name}": ratio("auto", peer),
        f"worst ratio to {name}": ratio("auto", peer, max),
    }


SUITES = [
    Suite(
        "kp-combo",
        ["instances"],
        [
            Row("Pisinger's, 13 classes, 1,000 and 2,000 items", public("kp/pisinger/")),
            Row("a million uncorrelated items, range 10^3", generated("kp", "uncorrelated", 10**6, 3)),
            Row(
                "the same, ranges 10^4 and 10^7",
                generated("kp", "uncorrelated", 10**6, 3, range=(10**4, 10**7)),
            ),
            Row("Jooken's, 60 s limit", public("kp/jooken/")),
        ],
        OURS | beside("COMBO", COMBO),
        is_warm=True,
    ),
    Suite(
        "kp-mip",
        ["instances"],
        [Row("the third of each of Pisinger's files", public("kp/pisinger/.*:2$"))],
        OURS | beside("CBC", "cbc") | beside("HiGHS", "highs"),
        time_limit=5,
        is_stored=False,
    ),
]
