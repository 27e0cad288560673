"""The binary multi-period knapsack problem."""
