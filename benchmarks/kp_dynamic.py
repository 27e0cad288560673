"""The 0-1 knapsack's dynamic programs, and where `auto` changes to meet-in-the-middle.

python benchmarks/kp_dynamic.py
"""

from common import best_of

import kpmodels
from kpmodels.base.text import seconds_text, table


def cell(problem, method):
    def measure():
        result = kpmodels.solve(problem, method, time_limit=1)
        return result.seconds, result

    seconds, result = best_of(measure, budget=0.1)
    return seconds_text(seconds) if result.status == "optimal" else "over 1 s"


def show(methods, cases, largest):
    rows = []
    for name, n in cases:
        problem = kpmodels.generate("kp", name, n, range=largest)
        rows.append([name, str(n), *(cell(problem, method) for method in methods)])
    print(table(["class", "items", *methods], rows, "<>" + ">" * len(methods)), end="\n\n")


def main():
    cases = [(name, 500) for name in ("uncorrelated", "weak", "strong")]
    show(["dp", "dp-states", "dp-toth", "meet-in-the-middle", "core"], cases, 1000)
    cases = [
        ("weak", 40),
        ("strong", 40),
        ("profit-ceiling", 40),
        *(("subset-sum", n) for n in (16, 24, 32, 40)),
    ]
    show(["core", "meet-in-the-middle", "auto"], cases, 10**15)


if __name__ == "__main__":
    main()
