"""A lesson's step: the state that it sets, and its text with numbers from the model."""

from functools import lru_cache
from html import escape
from typing import Any

from jinja2 import StrictUndefined, Template, TemplateError
from jinja2.sandbox import SandboxedEnvironment

from nrcal.errors import shown
from nrcal.style import two_decimals

from ..display.text import markdown
from ..session.address import implied_by_version, with_texts
from ..session.state import State
from .files import Lesson, Step, read_lessons
from .words import vocabulary


def _written(value: Any) -> Any:
    if not isinstance(value, float):
        return value
    is_setting = value == round(value, 4) != round(value, 2)  # such as δ² = 0.004, which two decimals would hide
    return f"{value:g}".replace("-", "−") if is_setting else two_decimals(value)


# TeX may hold "{#" and "{%", so only {{ … }} is left with a meaning.
_ENVIRONMENT = SandboxedEnvironment(
    block_start_string="{%%", comment_start_string="{##", undefined=StrictUndefined, finalize=_written
)


@lru_cache(256)
def _template(text: str) -> Template:
    return _ENVIRONMENT.from_string(text)


def find_lesson(name: str, step: int) -> Lesson:
    lessons, _ = read_lessons()
    if name not in lessons:
        raise ValueError(f"lesson must be one of {', '.join(lessons)}, not {shown(name)}.")
    if not 1 <= step <= len(lessons[name].steps):
        raise ValueError(f"step must be from 1 to {len(lessons[name].steps)} in this lesson, not {step}.")
    return lessons[name]


def successor_of(name: str, step: int) -> tuple[str, int]:
    """Where a link to a step of an earlier release leads now."""
    lessons, _ = read_lessons()
    places = (
        (new_name, number)
        for new_name, lesson in lessons.items()
        for number, one in enumerate(lesson.steps, 1)
        if name not in lessons and f"{name}/{step}" in one.formerly
    )
    return next(places, (name, step))


def remembering(state: State) -> State:
    """With what the visitor had before the first lesson, to give it back after the last."""
    return state if state.lesson else state._replace(before_lesson=state._replace(array=None, before_lesson=None))


def enter_step(state: State, name: str, step: int) -> tuple[State, list[str]]:
    """Every step starts from the defaults, so it means the same however it was reached."""
    lesson = find_lesson(name, step)
    fresh = remembering(state).reset()._replace(view="overview", lesson=name, step=step, answer=None, pinned=None)
    earlier_defaults = implied_by_version({"v": "2"}) if lesson.version == 1 else []
    return with_texts(fresh, [*earlier_defaults, *lesson.steps[step - 1].changes])


def answered(state: State, answer: int) -> tuple[State, list[str]]:
    """`answer` counts the choices from 1, and is 0 for a skipped question."""
    step = find_lesson(state.lesson, state.step).steps[state.step - 1]
    return with_texts(state._replace(answer=answer), step.then)


def leave_lessons(state: State) -> State:
    before = state.before_lesson or State(view="lessons")
    if state.fit is not None and state.fit is not before.fit:  # an amplifier that was fitted meanwhile stays at hand
        settings = before.settings._replace(measured_amplifier=state.fit.amplifier)
        before = before._replace(settings=settings, fit=state.fit)
    return before._replace(array=state.array)


def failed_checks(step: Step, state: State) -> list[str]:
    words = vocabulary(state.settings, state.options)
    return [check for check in step.checks if _template(f"{{{{ not ({check}) }}}}").render(words) == "True"]


def _texts(step: Step, state: State, is_waiting: bool) -> dict[str, Any]:
    """The explanation is not even sent while the student is still predicting."""
    words = vocabulary(state.settings, state.options)

    def rendered(text: str) -> str:
        return markdown(_template(text).render(words))

    texts = {"question": rendered(step.question), "choices": [rendered(choice) for choice in step.choices]}
    if is_waiting:
        return texts | {"explanation": "", "holds": True}
    return texts | {"explanation": rendered(step.explanation), "holds": not failed_checks(step, state)}


def _following(name: str) -> dict[str, str] | None:
    lessons, _ = read_lessons()
    later = list(lessons)[list(lessons).index(name) + 1 :]
    return {"name": later[0], "title": lessons[later[0]].title} if later else None


def lesson_panel(state: State) -> dict[str, Any] | None:
    if not state.lesson:
        return None
    lesson = find_lesson(state.lesson, state.step)
    step, entered = lesson.steps[state.step - 1], enter_step(state, state.lesson, state.step)[0]
    is_waiting = bool(step.choices) and state.answer is None
    scripted = entered if is_waiting else with_texts(entered, step.then)[0]
    try:
        texts = _texts(step, state, is_waiting)
    except (ValueError, TypeError, ArithmeticError, TemplateError) as fault:
        message = f"<p>This step's text cannot be computed: {escape(str(fault))}</p>"
        texts = {"question": message, "choices": [], "explanation": "", "holds": state.settings == scripted.settings}
        is_waiting = False
    is_focused = bool(step.shown) and state.view == scripted.view  # the plots' positions mean nothing in another view
    return {
        "name": state.lesson,
        "step": state.step,
        "steps": len(lesson.steps),
        "lesson_title": lesson.title,
        "title": step.title,
        "waiting": is_waiting,
        "right": None if is_waiting or step.right is None else step.right + 1,
        "shown": step.shown_before if is_waiting else step.shown if is_focused else None,
        "controls": step.controls,
        "following": _following(state.lesson) if state.step == len(lesson.steps) else None,
        **texts,
    }
