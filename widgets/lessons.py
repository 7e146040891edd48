"""A lesson's step: the state that it sets, and its text with numbers from the model."""

from functools import lru_cache
from html import escape
from typing import Any

import numpy as np
from jinja2 import StrictUndefined, Template, TemplateError
from jinja2.sandbox import SandboxedEnvironment

from nrcal.arrays import power
from nrcal.calibration.schemes import SCHEMES
from nrcal.errors import shown
from nrcal.evaluation.batch import check_names, result_of
from nrcal.evaluation.result import Result
from nrcal.model.scenario import PARAMETERS, parameter_named
from nrcal.model.settings import Settings
from nrcal.rates.ensemble import common_gain
from nrcal.rates.link import Link, link_of
from nrcal.rates.paper import ideal_rate, prop2

from .address import with_texts
from .lesson_files import Lesson, Step, read_lessons
from .state import State
from .text import markdown


def _written(value: Any) -> Any:
    return f"{round(value, 2) + 0:.2f}".replace("-", "−") if isinstance(value, float) else value


# TeX may hold "{#" and "{%", so only {{ … }} is left with a meaning.
_ENVIRONMENT = SandboxedEnvironment(
    block_start_string="{%%", comment_start_string="{##", undefined=StrictUndefined, finalize=_written
)


@lru_cache(256)
def _template(text: str) -> Template:
    return _ENVIRONMENT.from_string(text)


def _vocabulary(settings: Settings) -> dict[str, Any]:
    """What a lesson may use in its text and its checks. Each function takes changes to the settings."""

    def at(changes: dict[str, Any]) -> Settings:
        return settings._replace(**{n: parameter_named(n).checked(v, on_page=True) for n, v in changes.items()})

    def result(scheme: str, method: str = "refined", **changes: Any) -> Result:
        check_names([scheme], [method])
        return result_of(at(changes), scheme, method)

    def link(scheme: str, changes: dict[str, Any]) -> Link:
        check_names([scheme], ["refined"])
        return link_of(at(changes), scheme)

    def spread(scheme: str, **changes: Any) -> float:
        found = link(scheme, changes)
        return float(100 * np.sqrt(power(found.mismatch / common_gain(found) - 1).mean()))

    return {
        **{name: getattr(settings, name) for name in PARAMETERS},
        **{name: name for name in SCHEMES},
        "abs": abs,
        "result": result,
        "rate": lambda *names, **changes: result(*names, **changes).rate,
        "ideal": lambda **changes: ideal_rate(at(changes)),
        "split": lambda **changes: prop2(at(changes), "uncalibrated"),
        "spread": spread,
        "slp": lambda **changes: link("polynomial_nrc", changes).calibration.slp,
        "power": lambda scheme, **changes: float(100 * (link(scheme, changes).drive ** 2).mean()),
        "hottest": lambda scheme, **changes: float(link(scheme, changes).drive.max()),
    }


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
    words = _vocabulary(settings)
    return [check for check in step.checks if _template(f"{{{{ not ({check}) }}}}").render(words) == "True"]


def _texts(step: Step, settings: Settings) -> dict[str, Any]:
    words = _vocabulary(settings)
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
        texts = {"question": message, "explanation": "", "holds": False}
    place = {"name": state.lesson, "step": state.step, "steps": len(lesson.steps)}
    return {**place, "lesson_title": lesson.title, "title": step.title, **texts}
