"""States and frames as the messages that the page's script shows."""

from html import escape
from typing import Any

from nrcal.style import Style
from nrcal.views.charts.chart import Chart
from nrcal.views.frame import Frame

from ..session.address import query_of, texts_of
from ..session.state import State
from .idle import idle_controls, whole_view_reason
from .plot_layers import layers_of
from .swatch import swatch
from .wording import pin_in_words


def state_message(state: State) -> dict[str, Any]:
    return {
        "type": "state",
        "values": texts_of(state),
        "query": query_of(state),
        "place": [state.view, state.lesson, state.step],  # a new one is a new entry in the browser's history
        "pin": pin_in_words(state),
        "idle": idle_controls(state),
        "all_idle": whole_view_reason(state),
    }


def _legend_entry(style: Style, kinds: set[str]) -> str:
    label = escape(style.label)
    if "cell" in kinds:
        return f"<li>{swatch(style, kinds)}{label}</li>"
    switch = f'data-action="toggle_curve" data-label="{label}" aria-pressed="true" title="Hide or show"'
    return f"<li><button {switch}>{swatch(style, kinds)}{label}</button></li>"


def _card(chart: Chart) -> dict[str, Any]:
    legend = "".join(_legend_entry(*entry) for entry in chart.legend)
    texts = {"title": chart.title, "caption": f"{chart.caption} {chart.advice}".strip(), "message": chart.message}
    plot: dict[str, Any] = {"layers": layers_of(chart), "x": vars(chart.x), "y": vars(chart.y)}
    plot |= {"bare": chart.bare, "handles": [one._asdict() | {"label": one.label._asdict()} for one in chart.handles]}
    plot |= {"texts": [one._asdict() for one in chart.texts], "spots": [one._asdict() for one in chart.spots]}
    return {**texts, **plot, "legend": legend, "aspect": chart.aspect if chart.square_units else 0}


def frame_message(frame: Frame, view: str) -> dict[str, Any]:
    return {
        "view": view,
        "coarse": frame.is_coarse,
        "cards": [_card(chart) for chart in frame.charts],
        "headline": frame.headline,
        "notes": list(frame.notes),
        "html": frame.html,
        "limits": dict(frame.limits),
        "numbering": dict(frame.numbering),
        "lesson": frame.lesson,
    }
