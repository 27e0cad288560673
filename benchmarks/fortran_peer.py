"""Martello and Toth's Fortran codes as a black box: the package mknapsack, in an interpreter that the user supplies.

This file is also what that interpreter runs, so it needs nothing but numpy.
"""

import copy
import operator
import os
import pickle
import subprocess
import sys

import numpy as np
from common import best_of, timed

_START_SECONDS = 0.5


def add_peer_argument(parser):
    parser.add_argument("--fortran", metavar="PYTHON", help="an interpreter that can import mknapsack")


def time_fortran(python, function_name, args, kwargs, time_limit):
    """The seconds of `mknapsack.function_name(*args, **kwargs)` and its answer; None if it fails or overruns."""
    # Lists, since the two interpreters' numpy versions cannot read each other's arrays.
    call = pickle.dumps((function_name, [np.asarray(arg).tolist() for arg in args], kwargs))
    try:
        done = subprocess.run(
            [python, __file__],
            input=call,
            capture_output=True,
            timeout=time_limit + _START_SECONDS,
            check=True,
        )
    except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
        return None
    seconds, answer = pickle.loads(done.stdout)
    return seconds, np.array(answer)


def _serve():
    import mknapsack

    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # the Fortran prints
    function_name, args, kwargs = pickle.load(sys.stdin.buffer)
    args = [np.array(arg) if isinstance(arg, list) else arg for arg in args]
    function = operator.attrgetter(function_name)(mknapsack)

    def measure():
        options = copy.deepcopy(kwargs)  # the package empties `method_kwargs`, so a repeat would lose them
        return timed(lambda: function(*args, **options))

    seconds, answer = best_of(measure, budget=0.1)
    if isinstance(answer, tuple):  # a bare routine returns the value, and then the solution
        answer = answer[1]
    with channel:
        pickle.dump((seconds, np.asarray(answer).tolist()), channel)


if __name__ == "__main__":
    _serve()
