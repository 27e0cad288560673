"""The one table of events serves Python, the kernels, and a run without a trace."""

import inspect

import pytest

from kpmodels.kernels import trace
from kpmodels.trace.recorder import EVENTS, NO_TRACE, Recorder


@pytest.mark.parametrize("event", EVENTS, ids=lambda event: event.__name__)
def test_a_kernel_records_the_arguments_of_the_recorder_s_method(event):
    helper = vars(trace)[event.__name__]
    ours = list(inspect.signature(helper).parameters)[1:]
    assert ours == list(inspect.signature(event).parameters)[1 : len(ours) + 1]


def test_a_run_without_a_trace_takes_every_call():
    methods = {name for name in vars(Recorder) if not name.startswith("_")}
    assert methods - set(dir(NO_TRACE)) == {"say", "state", "with_tail", "finish"}  # only while tracing
    assert not NO_TRACE and not list(NO_TRACE.each(range(3)))
