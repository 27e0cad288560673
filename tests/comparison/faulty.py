"""A knapsack that misbehaves, as its name says, when its answer is checked in a runner."""

import os
import signal
import subprocess
import sys
import time

import kpmodels
from kpmodels import ProblemSpec
from kpmodels.jit import compile_listeners

# 600 MB at most. It holds a lock on a file for as long as it lives.
_GROW = """
import fcntl, sys, time
held = [open(sys.argv[1], "w")]
fcntl.flock(held[0], fcntl.LOCK_EX)
for _ in range(30):
    held.append(b"x" * 20_000_000)
    time.sleep(0.01)
time.sleep(200)
"""


class Faulty(kpmodels.Knapsack):
    def exact_value(self, x):
        if "kpmodels.comparison.campaign.runner" not in sys.modules:
            return super().exact_value(x)
        if self.name == "crash":
            os.kill(os.getpid(), signal.SIGKILL)
        if self.name == "raise":
            raise ZeroDivisionError("by a fault")
        if self.name == "wrong":
            raise kpmodels.InfeasibleSolutionError("capacity is broken")
        if self.name == "hang":
            time.sleep(60)
        if self.name.endswith("grow"):
            subprocess.run([sys.executable, "-c", _GROW, self.name], input=b"", check=False)
        if self.name == "print":
            os.write(1, b"not a pickle")
        if self.name == "compile" and not hasattr(Faulty, "is_compiled"):
            Faulty.is_compiled = True
            for listener in compile_listeners:
                listener()
            time.sleep(1.5)
        return super().exact_value(x)


ProblemSpec(Faulty, kpmodels.Knapsack.spec.package)  # so that it is solved as a `kp`, despite its own check


def faulty(*names):
    return [Faulty([6, 10, 12], [10, 20, 30], 50 + at, name=name) for at, name in enumerate(names)]
