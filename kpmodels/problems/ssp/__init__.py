"""The subset-sum problem."""
