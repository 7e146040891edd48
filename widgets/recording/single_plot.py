"""One plot and one slider recorded for a single HTML file."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from html import escape
from typing import Any, NamedTuple

from nrcal.errors import shown
from nrcal.files.versions import __version__
from nrcal.model.parameters import Quantity
from nrcal.model.scenario import PARAMETERS
from nrcal.views.charts.chart import Chart, empty_chart
from nrcal.views.frame import last_frame
from nrcal.views.options import OPTIONS, offer_plugins

from ..display.messages import PageFrame, PageSteps
from ..display.navigation import VIEWS, idle_controls
from ..display.wording import pinned_settings_in_words, settings_in_words
from ..session.compose import first_frame, frames
from ..state.state import State
from .positions import positions_of
from .recorder import recorded_message, recording_of, states_at

_POSITIONS = 14  # each needs its own simulation, while a visitor waits


class Order(NamedTuple):
    state: State
    position: int  # of the plot in its view, from 0
    slider: str
    hidden: Sequence[str]  # the labels of the curves that are switched off
    zoom: Sequence[float] | None


def check_slider(state: State, name: str) -> None:
    control = (PARAMETERS | OPTIONS).get(name)
    if not isinstance(control, Quantity) or name == "seed":
        raise ValueError(f"{shown(name)} is not a slider.")
    if name in idle_controls(state) or (name in OPTIONS and name not in VIEWS[state.view].controls):
        raise ValueError(f"The slider “{control.label}” changes nothing in this view. Choose another.")


def _on_common_axes(charts: list[Chart]) -> list[Chart]:
    """So that the curves move, and not the axes."""
    drawn = [chart for chart in charts if not chart.message]
    if any(chart.square_units or chart.cells or chart.regions for chart in drawn):
        return charts
    for side in ("x", "y"):
        axes = [getattr(chart, side) for chart in drawn]
        if len({(axis.label, axis.log, axis.names) for axis in axes}) == 1:
            common = replace(axes[0], low=min(axis.low for axis in axes), high=max(axis.high for axis in axes))
            charts = [chart if chart.message else replace(chart, **{side: common}) for chart in charts]
    return charts


def _panel(state: State, slider: str, notes: Sequence[str]) -> dict[str, object]:
    """The file is laid out as a step of a lesson that has no name."""
    texts = [settings_in_words(state), pinned_settings_in_words(state), *notes, f"Computed by nrcal {__version__}."]
    return {
        **dict.fromkeys(("name", "lesson_title", "title", "question", "picture", "fault"), ""),
        **dict.fromkeys(("right", "goal", "following")),
        **{"step": 1, "steps": 1, "waiting": False, "review": False, "holds": True, "choices": [], "numbers": []},
        "explanation": "".join(f"<p>{escape(text)}</p>" for text in texts if text),
        "shown": ["1"],
        "controls": [slider],
    }


def _reported(steps: PageSteps, earlier: int, count: int, report: Callable[[float], None]) -> PageSteps:
    """The steps of one of `count` positions."""
    for step in steps:
        report((earlier + (0 if isinstance(step, PageFrame) else step)) / count)
        yield step


def record_plot(order: Order, report: Callable[[float], None] = lambda share: None) -> dict[str, Any]:
    """`report` is told the share that is done."""
    offer_plugins()  # this runs in a process of its own
    state, slider = order.state._replace(lesson="", answer=None), order.slider
    first = first_frame(state)
    positions = positions_of([slider], [state], first.limits, _POSITIONS)
    states = states_at(state, positions)
    found = [
        last_frame(_reported(frames(one, with_headline=False), n, len(states), report)) for n, one in enumerate(states)
    ]
    gone = empty_chart(first.charts[order.position].title, "This plot has no result at this setting.")
    charts = [frame.charts[order.position] if len(frame.charts) > order.position else gone for frame in found]
    charts = [chart.as_shown(order.hidden, order.zoom) for chart in _on_common_axes(charts)]
    messages = [
        recorded_message(
            PageFrame([chart], limits=frame.limits, view=one.view, lesson=_panel(one, slider, frame.notes)), ()
        )
        for one, frame, chart in zip(states, found, charts, strict=True)
    ]
    return recording_of(state, positions, messages)
