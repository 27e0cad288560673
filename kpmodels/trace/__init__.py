"""Writes a `Trace` while an algorithm runs.

An event is a method of the `Recorder`. Python code calls it on `run.trace`, which is false, and does nothing, when no
trace is wanted or it is full. A kernel leaves the same call in the tail of its `signals` (`kernels/trace.py`), but only
within `run.trace.following()`: so one that merely serves another algorithm stays silent.

Both speak of the reduced, sorted problem that they work on. A `View` turns that back into the user's indices and units,
the `Narrator` puts it in the problem's `Vocabulary`, and the `Journal` keeps the steps.
"""
