"""The multiple-choice knapsack: `auto` at size, and the methods side by side.

python benchmarks/mckp.py [--milp]
"""

import sys

import kpmodels
from kpmodels.base.text import seconds_text, table

LARGE = ((50_000, 2), (10_000, 10), (1000, 100), (100, 1000))
SMALL = ((100, 10), (10, 100))


def slowest(instance_class, shapes, ranges, method="auto", time_limit=2):
    """Over three seeds. A cell shows how many were proved, unless all were."""
    problems = (
        kpmodels.generate("mckp", instance_class, n, seed, group_size=size, range=largest)
        for n, size in shapes
        for largest in ranges
        for seed in range(3)
    )
    results = [kpmodels.solve(problem, method, time_limit) for problem in problems]
    if method == "greedy":
        return f"gap {max(result.gap for result in results):.3%}"
    proved = sum(result.status == "optimal" for result in results)
    if proved < len(results):
        return f"{proved}/{len(results)} proved"
    return seconds_text(max(result.seconds for result in results))


def main():
    cases = [(name, LARGE) for name in ("uncorrelated", "weak", "strong")]
    cases += [("strong", SMALL), ("cumulative", SMALL), ("cumulative", [(1000, 10)])]
    rows = [
        [
            name,
            f"{shapes[0][0] * shapes[0][1]:,}",
            *(slowest(name, shapes, [R], time_limit=1) for R in (1000, 10_000)),
        ]
        for name, shapes in cases
    ]
    print(table(["class", "items", "range 1,000", "range 10,000"], rows, "<>>>"), end="\n\n")

    methods = [
        "core",
        "dp",
        "branch-and-bound",
        "greedy",
        *(("cbc", "highs") if "--milp" in sys.argv else ()),
    ]
    rows = [
        [name, *(slowest(name, [(100, 10)], [1000], method, 0.5) for method in methods)]
        for name in kpmodels.generator_names("mckp")
    ]
    print(table(["100 groups of 10", *methods], rows, "<" + ">" * len(methods)))


if __name__ == "__main__":
    main()
