"""What the page shows of a step besides its plots: the `Lesson` of assets/scripts/messages.d.ts."""

from html import escape
from typing import Any

from nrcal.errors import Unavailable

from ..state.address import texts_of
from ..state.state import State
from ..text import markdown, paragraph
from .chain import chain_svg
from .evidence import marks_of
from .expressions import FAULTS, Expressions
from .files import read_lessons
from .reader import Step
from .steps import as_written, earlier_state, find_lesson, is_waiting, step_of


def _number(words: Expressions, value: str) -> str:
    try:
        return words.text(value.strip())
    except Unavailable:
        return "no result"


def _numbers(step: Step, state: State) -> list[dict[str, str]]:
    earlier = earlier_state(state)
    now, before = Expressions(state), Expressions(earlier or state)
    found = []
    for label, _, value in (number.partition(":") for number in step.numbers):
        text, earlier_text = _number(now, value), _number(before, value)
        found.append({"label": now.text(label), "text": text, "earlier": "" if earlier_text == text else earlier_text})
    return found


def _keeps_the_rules(step: Step, state: State) -> bool:
    """A question is about the step's own settings, and an exercise is solved with the controls that it offers."""
    written = texts_of(as_written(state))
    return all(text == written[name] for name, text in texts_of(state).items() if name not in (*step.controls, "view"))


def _reaches_goal(step: Step, words: Expressions) -> bool:
    """Not at a setting where any of the step's numbers has no result."""
    try:
        if words.failed(step.goals):
            return False
        for text in (*step.numbers, step.explanation):
            words.text(text)
    except Unavailable:
        return False
    return True


def _texts(step: Step, state: State, has_result: bool) -> dict[str, Any]:
    """The explanation is not even sent while the student is still predicting, or searching."""
    words, waiting = Expressions(state), is_waiting(state)
    is_fair = not (step.goals or waiting) or _keeps_the_rules(step, state)
    is_met = is_fair and (not step.goals or (has_result and _reaches_goal(step, words)))
    explains = is_met and not waiting
    if not waiting:
        marks_of(step, state)  # so that a faulty mark is reported with the rest
    return {
        "question": paragraph(words.text(step.question)),
        "choices": [paragraph(words.text(choice)) for choice in step.choices],
        "waiting": waiting,
        "goal": is_met if step.goals else None,
        "explanation": markdown(words.text(step.explanation)) if explains else "",
        "holds": not words.failed(step.checks) if explains else is_fair,
        "numbers": _numbers(step, state) if not waiting or "numbers" in step.shown_before else [],
        "fault": "",
    }


def _faulty(step: Step, state: State, fault: Exception) -> dict[str, Any]:
    message = f"{step.place} cannot be computed: {fault}"
    blank: dict[str, Any] = {"choices": [], "waiting": False, "goal": None, "explanation": "", "numbers": []}
    holds = state.settings == as_written(state).settings
    return blank | {"question": f"<p>{escape(message)}</p>", "holds": holds, "fault": message}


def _picture(step: Step, waiting: bool) -> str:
    if step.choices and step.shown and not waiting and "picture" not in step.shown:
        return ""
    own = step.picture and f'<img src="{step.picture.url}" alt="{escape(step.picture.description)}">'
    return (own or "") + "".join(map(chain_svg, step.chains))


def _following(name: str) -> dict[str, str] | None:
    lessons, _ = read_lessons()
    later = list(lessons)[list(lessons).index(name) + 1 :]
    return {"name": later[0], "title": lessons[later[0]].title} if later else None


def lesson_panel(state: State, has_result: bool = True) -> dict[str, Any] | None:
    """`has_result` is false where the view refuses the setting."""
    if not state.lesson:
        return None
    lesson, step = find_lesson(state.lesson, state.step), step_of(state)
    try:
        texts = _texts(step, state, has_result)
    except FAULTS as fault:
        texts = _faulty(step, state, fault)
    waiting, is_here = texts["waiting"], state.view == as_written(state).view  # positions mean nothing in another view
    return texts | {
        "name": state.lesson,
        "step": state.step,
        "steps": len(lesson.steps),
        "lesson_title": lesson.title,
        "title": step.title,
        "right": None if waiting or step.right is None else step.right + 1,
        "shown": None if not is_here else step.shown_before if waiting else step.shown or None,
        "picture": _picture(step, waiting) if is_here else "",
        "controls": step.controls,
        "review": step.is_review,
        "following": _following(state.lesson) if state.step == len(lesson.steps) else None,
    }
