"""The generalized assignment problem."""
