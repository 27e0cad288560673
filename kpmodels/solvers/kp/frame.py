"""The presolve wrapper, for the 0-1 knapsack."""

from kpmodels.engines.presolving import framed
from kpmodels.problems.kp import presolve as kp

kp_method = framed(kp)
