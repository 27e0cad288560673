"""The knapsack problem with setup."""
