"""The benchmarks. Each suite makes one table, and `python -m benchmarks` runs it.

`auto/` measures the default methods, `reproductions/` reruns the sources' experiments, `micro/` measures what
surrounds a search, and `peers/` makes methods of other people's programs. A module lists its suites in `SUITES`.
"""
