"""The multiple-choice multidimensional knapsack problem."""
