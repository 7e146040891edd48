"""The views that are text alone: the list of lessons, the glossary, and how to get the lab."""

from html import escape

from nrcal.views.frame import Frame, Steps
from nrcal.views.scene import Scene
from nrcal.views.view import Reads, View

from ..lessons.files import read_lessons
from ..lessons.reader import Lesson
from ..text import asset_text, markdown


def _lesson_card(number: int, name: str, lesson: Lesson) -> str:
    exercises = sum(bool(step.goals) for step in lesson.steps)
    size = "1 step" if len(lesson.steps) == 1 else f"{len(lesson.steps)} steps"
    if exercises:
        size += ", with an exercise" if exercises == 1 else f", with {exercises} exercises"
    return (
        f'<li><button data-action="lesson" data-lesson="{escape(name)}" data-step="1" data-steps="{len(lesson.steps)}">'
        f"<b>{number}. {escape(lesson.title)}</b><span>{escape(lesson.summary)}</span>"
        f'<small>{"<em>Core</em>" if lesson.is_core else ""}{size}<i class="done"></i></small></button></li>'
    )


def list_of_lessons(found: dict[str, Lesson]) -> str:
    cards = "".join(_lesson_card(number, *entry) for number, entry in enumerate(found.items(), 1))
    intro = (
        "<p>Start with the first lesson; each takes a few minutes. The core lessons are enough for the main story. A "
        "step asks you to predict a result and then shows it, or sets you a goal to reach. Your progress is kept in "
        'this browser only. <button id="forget" data-action="forget_progress" hidden>Forget my progress</button></p>'
    )
    return f'<h2>Guided lessons</h2>{intro}<ol class="lessons">{cards}</ol>'


def _lessons(scene: Scene) -> Steps:
    found, faults = read_lessons()
    yield Frame(
        notes=[*faults, *(doubt for one in found.values() for doubt in one.doubts)], html=list_of_lessons(found)
    )


def _glossary(scene: Scene) -> Steps:
    yield Frame(html=markdown(asset_text("glossary.md")))


def _lab(scene: Scene) -> Steps:
    yield Frame(html=markdown(_HOW_TO_GET_THE_LAB))


_HOW_TO_GET_THE_LAB = """## Write the calibration yourself

The lab has five short tasks in Python, from two antennas to the paper's curves. A checker tries your code on arrays of
your own, and names the usual mistakes. This server never runs a visitor's code, so take the lab in one of two ways:

- **In your browser, with nothing to install.** Ask your lecturer for the course's live site, which the command
  `nrcal publish site --live` writes. Its Lab also puts a scheme of your own into every view.
- **In a notebook.** Install nrcal, and open `examples/lab.ipynb` from its source folder.
"""
_NO_PLOTS = Reads((), why_not="This page has no plots, so these controls change nothing here.")
LESSONS = View("Lessons", "Lessons", _lessons, _NO_PLOTS)
GLOSSARY = View("Glossary", "Glossary", _glossary, _NO_PLOTS)
LAB = View("Lab", "Lab", _lab, _NO_PLOTS)
