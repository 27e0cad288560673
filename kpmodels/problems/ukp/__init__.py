"""The unbounded knapsack problem."""
