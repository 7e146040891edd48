"""What a state asks of the workers, and what its visitor is likely to ask next."""

from collections.abc import Iterator
from functools import partial

from ..lessons.files import lessons_stamp
from ..lessons.steps import answered, enter_step, find_lesson
from ..server.shared_jobs import Request
from .compose import frames
from .navigation import VIEWS
from .state import State


def request_of(state: State) -> Request:
    """A visitor's own measurements are never kept for others."""
    drawn = state._replace(before_lesson=None, answer=None if state.answer is None else 0)  # any answer shows the same
    curves = (one.measured_amplifier for one in (state.settings, state.pinned) if one is not None)
    is_private = state.fit is not None or state.array is not None or any(curve is not None for curve in curves)
    stamp = lessons_stamp() if state.lesson or state.view == "lessons" else None  # a lecturer may edit a file
    return Request(None if is_private else (drawn, stamp), partial(frames, drawn), VIEWS[state.view].simulates)


def likely_next(state: State) -> Iterator[Request]:
    """While a student thinks or reads, the server computes the step's result, or the next step."""
    if not state.lesson:
        return
    steps = find_lesson(state.lesson, state.step).steps
    if steps[state.step - 1].choices and state.answer is None:
        yield request_of(answered(enter_step(State(), state.lesson, state.step)[0], 0)[0])
    elif state.step < len(steps):
        yield request_of(enter_step(State(), state.lesson, state.step + 1)[0])
