"""All the page's views, in the order of its navigation: the library's, and those that are text alone."""

from nrcal.views import table

from ..state.state import State
from . import reading

_FIRST = {name: table.VIEWS[name] for name in ("overview", "beams", "pilots")}
VIEWS = {**_FIRST, "lessons": reading.LESSONS, "lab": reading.LAB, **table.VIEWS, "glossary": reading.GLOSSARY}


def idle_controls(state: State) -> dict[str, str]:
    return VIEWS[state.view].idle_settings(state.scene)
