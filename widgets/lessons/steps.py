"""A lesson's step: the state that it sets, and its text with numbers from the model."""

from functools import lru_cache
from html import escape
from typing import Any

from jinja2 import StrictUndefined, Template, TemplateError
from jinja2.sandbox import SandboxedEnvironment

from nrcal.errors import shown
from nrcal.model.settings import Settings
from nrcal.style import two_decimals

from ..display.text import markdown
from ..session.address import with_texts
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


def enter_step(state: State, name: str, step: int) -> tuple[State, list[str]]:
    """Every step starts from the defaults, so it means the same however it was reached."""
    fresh = state.reset()._replace(view="overview", lesson=name, step=step, pinned=None)
    return with_texts(fresh, find_lesson(name, step).steps[step - 1].changes)


def failed_checks(step: Step, settings: Settings) -> list[str]:
    words = vocabulary(settings)
    return [check for check in step.checks if _template(f"{{{{ not ({check}) }}}}").render(words) == "True"]


def _texts(step: Step, settings: Settings) -> dict[str, Any]:
    words = vocabulary(settings)
    question, explanation = (markdown(_template(t).render(words)) for t in (step.question, step.explanation))
    return {"question": question, "explanation": explanation, "holds": not failed_checks(step, settings)}


def lesson_panel(state: State) -> dict[str, Any] | None:
    if not state.lesson:
        return None
    lesson = find_lesson(state.lesson, state.step)
    step = lesson.steps[state.step - 1]
    try:
        texts = _texts(step, state.settings)
    except (ValueError, TypeError, ArithmeticError, TemplateError) as fault:
        message = f"<p>This step's text cannot be computed: {escape(str(fault))}</p>"
        unmoved = state.settings == enter_step(state, state.lesson, state.step)[0].settings
        texts = {"question": message, "explanation": "", "holds": unmoved}
    place = {"name": state.lesson, "step": state.step, "steps": len(lesson.steps)}
    return {**place, "lesson_title": lesson.title, "title": step.title, **texts}
