"""The parts that the problems with one capacity share: dense tables, Pareto lists, and calls of the kernels."""
