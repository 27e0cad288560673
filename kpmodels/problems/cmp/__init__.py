"""The change-making problem."""
