"""What a run has in place of a recorder when no trace is wanted. So `base` needs nothing from `trace`."""

from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, Any, cast

if TYPE_CHECKING:
    from kpmodels.trace.recorder import Recorder

_NO_CONTEXT = nullcontext()


class _NoTrace:
    def __bool__(self) -> bool:
        return False

    def each(self, members: Any) -> tuple[()]:
        return ()

    def _no_context(self, *arguments: Any, **named: Any) -> AbstractContextManager[None]:
        return _NO_CONTEXT

    def _ignore(self, *arguments: Any, **named: Any) -> None:
        pass

    within = following = muted = _no_context
    enter = speak = speak_of = add = note = remark = decide = solution = report = row = states = back = (
        _ignore
    )
    root = branch = exclude = otherwise = node = bound = cut_off = mark = resume = _ignore


NO_TRACE = cast("Recorder", _NoTrace())
