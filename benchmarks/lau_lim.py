"""Lau and Lim's methods on their nine instances, beside their Table 2.

python benchmarks/lau_lim.py --instances DIR [--time-limit 10]
"""

from common import argument_parser

import kpmodels
from kpmodels.base.text import seconds_text, table
from kpmodels.problems.mpmkp.generators import from_periods

PRINTED = {
    "tabu": (399999, 401153, 399017, 747851, 750229, 747512, 1039310, 1054980, 1052480),
    "aco": (401184, 405882, 403577, 752445, 745073, 749205, 1031131, 1045941, 1039319),
}
LP_BOUNDS = (410385.4, 410394.3, 409826.3, 763532.4, 758962.4, 757256.0, 1062738.7, 1065860.4, 1065431.2)


def paper_instances(folder):
    """The name and the problem of each instance in the paper's Table 1: seven knapsacks of mknapcb8."""
    knapsacks = kpmodels.read_all(folder / "mdkp" / "orlib" / "mknapcb8.txt", "orlib-mknap")
    for number, first in enumerate((0, 1, 2, 10, 11, 12, 20, 21, 22), 1):
        fields = from_periods([vars(knapsack) for knapsack in knapsacks[first : first + 7]])
        yield f"m8-{number}", kpmodels.MultiPeriodMultidimensionalKnapsack(**fields)


def main():
    parser = argument_parser(__doc__)
    parser.add_argument("--time-limit", type=float, default=10)
    arguments = parser.parse_args()
    rows = []
    for place, (name, problem) in enumerate(paper_instances(arguments.instances)):
        row = [name]
        for method in ("greedy-c", *PRINTED):
            result = kpmodels.solve(problem, method, arguments.time_limit)
            gap = 1 - result.objective / LP_BOUNDS[place]
            row += [f"{result.objective:.0f} ({gap:.2%})", seconds_text(result.seconds)]
            if method in PRINTED:
                row.append(str(PRINTED[method][place]))
        rows.append(row)
    header = ["instance", "greedy-c", "time", "tabu", "time", "paper", "aco", "time", "paper"]
    print(table(header, rows, "<>>>>>>>>"))
    print("In brackets: under the LP bound.")


if __name__ == "__main__":
    main()
