"""The multi-period multidimensional knapsack problem."""
