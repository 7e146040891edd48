"""What a state asks of the workers, and what its visitor is likely to ask next."""

from collections.abc import Callable, Hashable, Iterator
from functools import partial
from typing import NamedTuple

from ..display.messages import PageSteps
from ..display.navigation import VIEWS
from ..lessons.files import lessons_stamp, read_lessons
from ..lessons.steps import answered, enter_step, find_lesson, is_waiting, step_of
from ..state.state import State
from .checker import checked_list
from .compose import frames


class Task(NamedTuple):
    key: Hashable | None  # equal keys get the same frames; None for work that is one visitor's alone
    steps: Callable[[], PageSteps]
    can_wait: bool  # whether a busy server may put off all but its formulas


def task_of(state: State) -> Task:
    """A visitor's own measurements are never kept for others."""
    drawn = state._replace(before_lesson=None, answer=None if state.answer is None else 0)  # any answer shows the same
    curves = (one.measured_amplifier for one in (state.settings, state.pinned) if one is not None)
    is_private = state.fit is not None or state.array is not None or any(curve is not None for curve in curves)
    stamp = lessons_stamp() if state.lesson or state.view == "lessons" else None  # a lecturer may edit a file
    steps = partial(checked_list, drawn) if state.view == "lessons" else partial(frames, drawn)
    return Task(None if is_private else (drawn, stamp), steps, VIEWS[state.view].simulates)


def _step_tasks(name: str, step: int) -> list[Task]:
    """Before and after its answer, or an exercise's solution."""
    entered = enter_step(State(), name, step)[0]
    if step_of(entered).choices or step_of(entered).goals:
        return [task_of(entered), task_of(answered(entered, 0)[0])]
    return [task_of(entered)]


def likely_next(state: State) -> list[Task]:
    """While a student thinks or reads, the server computes the step's result, or the next step."""
    if not state.lesson:
        return []
    steps = find_lesson(state.lesson, state.step).steps
    if is_waiting(state):
        return _step_tasks(state.lesson, state.step)[1:]
    return _step_tasks(state.lesson, state.step + 1)[:1] if state.step < len(steps) else []


def whole_course() -> Iterator[Task]:
    yield task_of(State())
    for name, lesson in read_lessons()[0].items():
        for step in range(1, len(lesson.steps) + 1):
            yield from _step_tasks(name, step)
