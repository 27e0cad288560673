"""How promptly every method stops on large instances: at its time limit, and on Ctrl-C.

A method may take its limit plus 10% plus 0.5 s. One that refuses an instance, or has no time to build its
model, gets half of it, and so on. Exits with 1 if any method overran.
"""

import argparse
import functools
import gc
import os
import signal
import sys
import threading
import time
import traceback
from dataclasses import dataclass, replace

import kpmodels
from kpmodels import generate
from kpmodels.dispatch.registry import find_method

WIDE = 10**7  # a range in which few weights are equal


def with_equal_weights(problem):
    return replace(problem, weights=[int(problem.weights[0])] * len(problem.weights))


def square(size):
    return int(size**0.5)


# For each problem, instances of about `size` weights or profits. The first shape is the hardest to finish.
SHAPES = {
    "kp": {
        "wide": lambda size: generate("kp", "almost-strong", n=size, range=WIDE),
        "narrow": lambda size: generate("kp", "strong", n=size),
    },
    "bkp": {
        "wide": lambda size: generate("bkp", "strong", n=size, range=WIDE),
        "narrow": lambda size: generate("bkp", "strong", n=size),
    },
    "ukp": {
        "wide": lambda size: generate("ukp", "strong", n=size, range=WIDE),
        "narrow": lambda size: generate("ukp", "weak", n=size),
    },
    "mckp": {
        "many groups": lambda size: generate("mckp", "strong", n=size // 10, range=WIDE),
        "square": lambda size: generate("mckp", "strong", n=square(size), group_size=square(size), range=10**4),
    },
    "ssp": {
        "wide": lambda size: generate("ssp", "p12", n=size),
        "even-odd": lambda size: generate("ssp", "even-odd", n=size),
    },
    "cmp": {
        "unlimited": lambda size: generate("cmp", "uniform", n=size),
        "bounded": lambda size: generate("cmp", "bounded", n=size),
    },
    "multiple-kp": {
        "square": lambda size: generate("multiple-kp", "strong", n=2 * square(size), knapsacks=square(size) // 2),
        "many items": lambda size: generate("multiple-kp", "strong", n=size, range=WIDE),
        "many knapsacks": lambda size: generate("multiple-kp", "weak", n=size // 10, knapsacks=size // 40),
    },
    "gap": {
        "many items": lambda size: generate("gap", "d", n=size // 10, agents=10),
        "square": lambda size: generate("gap", "c", n=square(size), agents=square(size)),
    },
    "bpp": {
        "distinct": lambda size: generate(
            "bpp", "book", n=size, lightest=WIDE, heaviest=3 * WIDE, capacity=6 * WIDE
        ),
        "triplets": lambda size: generate("bpp", "triplet", n=size // 3 * 3),
        "demands": lambda size: generate("bpp", "cutting-stock", n=square(size), capacity=WIDE),
    },
    "mdkp": {
        "many items": lambda size: generate("mdkp", "chu-beasley", n=size // 5),
        "square": lambda size: generate("mdkp", "chu-beasley", n=square(size), resources=square(size)),
    },
    "mmkp": {
        "many groups": lambda size: generate("mmkp", "khan", n=size // 100),
        "many resources": lambda size: generate("mmkp", "khan", n=size // 2000, resources=200),
    },
    "kps": {
        "many families": lambda size: generate("kps", "strong", n=size, families=size // 10),
        "few families": lambda size: generate("kps", "strong", n=size),
    },
    "mpr": {
        "many items": lambda size: generate("mpr", "type-1", n=size // 10),
        "square": lambda size: generate("mpr", "type-3", n=square(size), periods=square(size)),
        "equal weights": lambda size: with_equal_weights(generate("mpr", "type-1", n=size // 10)),
    },
    "bmpk": {
        "many items": lambda size: generate("bmpk", "strong", n=size),
        "many periods": lambda size: generate("bmpk", "strong", n=size // 10, periods=size // 100),
    },
    "mpmkp": {
        "many requests": lambda size: generate("mpmkp", "lau-lim", n=size // 10),
        "one resource": lambda size: generate("mpmkp", "lau-lim", n=size // 10, resources=1),
        "many periods": lambda size: generate("mpmkp", "lau-lim", n=size // 200, periods=200),
    },
    "model": {"assignment": lambda size: kpmodels.formulate(generate("gap", "d", n=size // 20, agents=10))},
}  # fmt: skip
SMALLEST = 100


@dataclass
class Stop:
    """One call of `solve`, timed from outside. A refusal has no result."""

    result: kpmodels.Result | None
    seconds: float
    cpu_seconds: float
    was_pressed: bool = False
    has_raised: bool = False


def allowance(limit):
    return 1.1 * limit + 0.5


def stop_at_limit(problem, method, limit):
    return _timed(lambda: kpmodels.solve(problem, method, time_limit=limit))


def stop_by_ctrl_c(problem, method, delay, backstop=60):
    """Ctrl-C comes after `delay` seconds, if the method is still at work. `backstop` is the time limit."""
    was_pressed, code = False, find_method(problem.key, method)._function.__code__

    def interrupt(_, frame):
        nonlocal was_pressed
        if any(caller.f_code is code for caller, _ in traceback.walk_stack(frame)):
            was_pressed = True
            raise KeyboardInterrupt

    previous = signal.signal(signal.SIGINT, interrupt)
    timer = threading.Timer(delay, os.kill, (os.getpid(), signal.SIGINT))
    gc.disable()  # Python drops a Ctrl-C that lands in a finaliser or a callback of the collector
    try:
        timer.start()
        stop = _timed(lambda: kpmodels.solve(problem, method, time_limit=backstop))
    finally:
        gc.enable()
        timer.cancel()
        timer.join()
        signal.signal(signal.SIGINT, previous)
    return replace(stop, was_pressed=was_pressed)


def _timed(call):
    started, cpu_started, has_raised = time.perf_counter(), time.process_time(), False
    try:
        result = call()
    except kpmodels.NotApplicableError:
        result = None
    except kpmodels.Interrupted as interruption:
        result, has_raised = interruption.result, True
    except KeyboardInterrupt:
        result = None
    return Stop(
        result, time.perf_counter() - started, time.process_time() - cpu_started, has_raised=has_raised
    )


@functools.lru_cache(32)
def instance(key, shape, size):
    return SHAPES[key][shape](size)


def largest_taken(method, shape, size, limit):
    """The largest size that the method takes and its stop at the limit, or None if it takes none."""
    assert method._function  # compiling is not timed
    while size >= SMALLEST:
        try:
            problem = instance(method.problem, shape, size)
        except kpmodels.UsageError:  # too small for this shape
            break
        stop = stop_at_limit(problem, method.name, limit)
        if stop.result is not None and (stop.result.x is not None or "too short" not in stop.result.message):
            return size, stop
        size //= 2
    return None


def distinct_methods(key):
    """Without the second name of the method that `auto` runs."""
    return list({method._target: method for method in reversed(kpmodels.methods(key))}.values())[::-1]


def measure(method, shape, size, limit):
    """Print a line, and yield the seconds past the limit and past Ctrl-C."""
    if (taken := largest_taken(method, shape, size, limit)) is None:
        return
    size, stop = taken
    line = f"{method.problem:12}{method.name:22}{shape:15}{size:>10,}  {stop.result.status:11}{stop.seconds:6.2f} s"
    lateness = {"time limit": stop.seconds - limit}
    if stop.seconds > limit or stop.result.stop_reason == "time_limit":
        stop = stop_by_ctrl_c(instance(method.problem, shape, size), method.name, limit)
        if stop.was_pressed:
            lateness["Ctrl-C"] = stop.seconds - limit if stop.has_raised else float("inf")
            line += f"  Ctrl-C {limit + lateness['Ctrl-C']:6.2f} s"
    print(line + "  LATE" * (limit + max(lateness.values()) > allowance(limit)), flush=True)
    yield from lateness.items()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=list(SHAPES))
    parser.add_argument("--methods", type=lambda text: text.split(","))
    parser.add_argument("--size", type=int, default=10**6, help="about how many weights an instance has")
    parser.add_argument("--limit", type=float, default=0.2, help="seconds to the limit, and to Ctrl-C")
    arguments = parser.parse_args()
    lateness = {"time limit": [], "Ctrl-C": []}
    for key in arguments.problems:
        instance.cache_clear()
        for shape in SHAPES[key]:
            for method in distinct_methods(key):
                if arguments.methods is None or method.name in arguments.methods:
                    for cause, seconds in measure(method, shape, arguments.size, arguments.limit):
                        lateness[cause].append(seconds)
    allowed, overruns = allowance(arguments.limit) - arguments.limit, 0
    for cause, values in lateness.items():
        late = sum(seconds > allowed for seconds in values)
        print(
            f"{cause}: {len(values)} runs, {late} late, the slowest {max(values, default=0):.2f} s after it"
        )
        overruns += late
    return int(overruns > 0)


if __name__ == "__main__":
    sys.exit(main())
