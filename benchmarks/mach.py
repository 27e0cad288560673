"""`mach1` to `mach3` beside Table 2 of Mansi, Alves, Valério de Carvalho and Hanafi (2013).

python benchmarks/mach.py --instances DIR [--time-limit 10]
"""

from common import argument_parser

import kpmodels
from kpmodels.base.text import table

METHODS = ("mach1", "mach2", "mach3")
# The first and last of the table's two sets, and its first with 30 items in a group: each method's final value.
PUBLISHED = {
    "khan/I07": (24587, 24590, 24586),
    "khan/I13": (98440, 98438, 98438),
    "hifi/INST01.txt": (10738, 10738, 10724),
    "hifi/INST13.txt": (21577, 21577, 21577),
    "hifi/INST20.txt": (75614, 75618, 75614),
}


def main():
    parser = argument_parser(__doc__)
    parser.add_argument("--time-limit", type=float, default=10)
    arguments = parser.parse_args()
    rows, gaps = [], {method: [] for method in ("greedy", *METHODS)}
    for name, published in PUBLISHED.items():
        path = arguments.instances / "mmkp" / name
        problem = kpmodels.read(path, "mmkp")
        for method, value in zip(gaps, (max(published), *published), strict=True):
            result = kpmodels.solve(problem, method, arguments.time_limit)
            gaps[method].append(1 - (result.objective or 0) / value)
            counts = (result.statistics.get(count, "") for count in ("rounds", "merges"))
            cells = path.stem, method, result.objective, value, result.bound, f"{result.seconds:.2f}", *counts
            rows.append([str(cell) for cell in cells])
    print(
        table(["file", "method", "value", "paper", "bound", "seconds", "rounds", "merges"], rows, "<<>>>>>>")
    )
    for method, each in gaps.items():
        print(f"{method}: {sum(each) / len(each):.3%} below the paper, on average")


if __name__ == "__main__":
    main()
