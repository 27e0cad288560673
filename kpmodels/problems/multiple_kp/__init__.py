"""The multiple knapsack problem."""
