"""Moving through the lessons: the state that each step sets."""

from nrcal.errors import shown

from ..state.address import implied_by_version, with_texts
from ..state.state import State
from .files import read_lessons
from .reader import Lesson, Step

_LINKS_OF_LESSON = {1: "2", 2: "3", 3: "4"}  # the versions of the two formats that were released together
_LAST_WITH_OLD_PLOTS = 3
_MOVED_PLOTS = {"accuracy": {"2": "1", "3": "2", "4": "3"}, "cost": {"2": "1"}}


def find_lesson(name: str, step: int) -> Lesson:
    lessons, _ = read_lessons()
    if name not in lessons:
        raise ValueError(f"lesson must be one of {', '.join(lessons)}, not {shown(name)}.")
    if not 1 <= step <= len(lessons[name].steps):
        raise ValueError(f"step must be from 1 to {len(lessons[name].steps)} in this lesson, not {step}.")
    return lessons[name]


def step_of(state: State) -> Step:
    lesson = find_lesson(state.lesson, state.step)
    step = lesson.steps[state.step - 1]
    if lesson.version > _LAST_WITH_OLD_PLOTS:
        return step
    before, after = (
        _MOVED_PLOTS.get(dict(texts).get("view", ""), {}) for texts in (step.changes, step.changes + step.then)
    )
    return step._replace(
        shown_before=[before.get(part, part) for part in step.shown_before],
        shown=[after.get(part, part) for part in step.shown],
    )


def successor_of(name: str, step: int) -> tuple[str, int]:
    """Where a link to a step of an earlier release leads now."""
    lessons, _ = read_lessons()
    is_gone = name not in lessons or step > len(lessons[name].steps)
    places = (
        (new_name, number)
        for new_name, lesson in lessons.items()
        for number, one in enumerate(lesson.steps, 1)
        if is_gone and f"{name}/{step}" in one.formerly
    )
    return next(places, (name, step))


def remembering(state: State) -> State:
    """With what the visitor had before the first lesson, to give it back after the last."""
    return state if state.lesson else state._replace(before_lesson=state._replace(array=None, before_lesson=None))


def enter_step(state: State, name: str, step: int) -> tuple[State, list[str]]:
    """Every step starts from the defaults, so it means the same however it was reached."""
    lesson = find_lesson(name, step)
    fresh = remembering(state).reset()._replace(view="overview", lesson=name, step=step, answer=None, pinned=None)
    earlier_defaults = implied_by_version({"v": _LINKS_OF_LESSON.get(lesson.version, "")})
    entered, faults = with_texts(fresh, [*earlier_defaults, *lesson.steps[step - 1].changes])
    return entered, lesson.steps[step - 1].located(faults)


def answered(state: State, answer: int) -> tuple[State, list[str]]:
    """`answer` counts the choices from 1. It is 0 for a skipped question, and for an exercise's solution."""
    step = step_of(state)
    start = enter_step(state, state.lesson, state.step)[0] if step.goals else state
    found, faults = with_texts(start._replace(answer=answer), step.then)
    return found, step.located(faults)


def is_waiting(state: State) -> bool:
    """Whether the student has yet to make a prediction."""
    return bool(step_of(state).choices) and state.answer is None


def as_written(state: State) -> State:
    """The step as far as the student has come, without the student's own moves."""
    entered = enter_step(state, state.lesson, state.step)[0]
    is_answered = not is_waiting(state) and not step_of(state).goals
    return with_texts(entered, step_of(state).then)[0] if is_answered else entered


def earlier_state(state: State) -> State | None:
    """What the evidence is set against: the step before the student's moves, or else before its answer."""
    earlier = as_written(state)
    if earlier.scene == state.scene:
        earlier = enter_step(state, state.lesson, state.step)[0]
    return earlier if earlier.view == state.view and earlier.scene != state.scene else None


def leave_lessons(state: State) -> State:
    before = state.before_lesson or State(view="lessons")
    if state.fit is not None and state.fit is not before.fit:  # an amplifier that was fitted meanwhile stays at hand
        settings = before.settings._replace(measured_amplifier=state.fit.amplifier)
        before = before._replace(settings=settings, fit=state.fit)
    return before._replace(array=state.array)
