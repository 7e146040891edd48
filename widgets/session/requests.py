"""What a state asks of the workers, and what its visitor is likely to ask next."""

from collections.abc import Iterator
from functools import partial

from ..lessons.files import lessons_stamp, read_lessons
from ..lessons.steps import answered, enter_step, find_lesson, is_waiting, step_of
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


def _step_requests(name: str, step: int) -> list[Request]:
    """Before and after its answer, or an exercise's solution."""
    entered = enter_step(State(), name, step)[0]
    has_answer = bool(step_of(entered).choices or step_of(entered).goals)
    return [request_of(state) for state in (entered, *[answered(entered, 0)[0]] * has_answer)]


def likely_next(state: State) -> list[Request]:
    """While a student thinks or reads, the server computes the step's result, or the next step."""
    if not state.lesson:
        return []
    steps = find_lesson(state.lesson, state.step).steps
    if is_waiting(state):
        return _step_requests(state.lesson, state.step)[1:]
    return _step_requests(state.lesson, state.step + 1)[:1] if state.step < len(steps) else []


def whole_course() -> Iterator[Request]:
    yield request_of(State())
    for name, lesson in read_lessons()[0].items():
        for step in range(1, len(lesson.steps) + 1):
            yield from _step_requests(name, step)
