"""Writes a `Trace` while an algorithm runs.

Python code calls `run.trace`, a `Recorder`, which is false, and does nothing, when no trace is wanted or it is full.
A kernel appends records to the tail of its `signals` (`kernels/trace.py`), but only within `run.trace.following()`:
so one that merely serves another algorithm stays silent. Both speak of the reduced, sorted problem that they work
on. A `View` turns that back into the user's indices and units, and the `Journal` keeps the steps.
"""
