"""The views that are text alone: the list of lessons and the glossary."""

from html import escape

from nrcal.views.frame import Frame, Steps
from nrcal.views.scene import Scene

from ..lessons.files import read_lessons
from .text import asset_text, markdown


def lessons(scene: Scene) -> Steps:
    found, faults = read_lessons()
    cards = "".join(
        f'<li><button data-action="lesson" data-lesson="{escape(name)}" data-step="1">'
        f"<b>{number}. {escape(lesson.title)}</b><span>{escape(lesson.summary)}</span></button></li>"
        for number, (name, lesson) in enumerate(found.items(), 1)
    )
    intro = (
        "<p>Start with the first lesson; each takes about three minutes. A step asks you to predict a result, and then "
        "shows it. Your own settings come back when you leave.</p>"
    )
    yield Frame(notes=faults, html=f'<h2>Guided lessons</h2>{intro}<ol class="lessons">{cards}</ol>')


def glossary(scene: Scene) -> Steps:
    yield Frame(html=markdown(asset_text("glossary.md")))
