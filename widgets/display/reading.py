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
    intro = "<p>Each takes about three minutes. A step sets the sliders and asks you to predict what follows.</p>"
    yield Frame(notes=faults, html=f'<h2>Guided lessons</h2>{intro}<ol class="lessons">{cards}</ol>')


def glossary(scene: Scene) -> Steps:
    yield Frame(html=markdown(asset_text("glossary.md")))
