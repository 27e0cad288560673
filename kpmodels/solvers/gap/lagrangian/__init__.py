"""The search behind `auto`: ejection chains, dives and branch-and-bound, all on Lagrangian prices."""
