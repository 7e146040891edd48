"""States and frames as the messages that the page's script shows."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from html import escape
from typing import Any

from nrcal.calibration.schemes.table import SCHEMES
from nrcal.style import IDEAL, Style
from nrcal.views.charts.chart import Chart
from nrcal.views.frame import Frame

from ..state.address import query_of, texts_of
from ..state.state import State
from .navigation import VIEWS, idle_controls
from .plot_layers import layers_of
from .swatch import swatch
from .wording import pin_in_words, training_in_words


def state_message(state: State) -> dict[str, Any]:
    reads, idle = VIEWS[state.view].reads_in(state.scene), idle_controls(state)
    return {
        "type": "state",
        "values": texts_of(state),
        "query": query_of(state),
        "place": [state.view, state.lesson, state.step],  # a new one is a new entry in the browser's history
        "pin": pin_in_words(state),
        "training": training_in_words(state.settings),
        "idle": idle if reads.settings else dict.fromkeys(idle, ""),  # one reason for all stands above them
        "all_idle": "" if reads.settings else reads.why_not,
    }


def _is_scheme(style: Style) -> bool:
    return style.label in (IDEAL.label, *(scheme.style.label for scheme in SCHEMES.values()))


def _shared_legend(charts: Sequence[Chart]) -> str:
    """One legend for the schemes, if several plots show them. A paler copy of a scheme yields to its own colour."""
    legends = [[entry for entry in chart.legend if _is_scheme(entry[0]) and "cell" not in entry[1]] for chart in charts]
    merged: dict[str, tuple[Style, set[str]]] = {}
    for legend in sorted(legends, key=len, reverse=True):
        for style, kinds in legend:
            merged.setdefault(style.label, (style, set()))[1].update(kinds)
    return "".join(_legend_entry(*entry) for entry in merged.values()) if sum(map(bool, legends)) > 1 else ""


def _legend_entry(style: Style, kinds: set[str]) -> str:
    label = escape(style.label)
    if "cell" in kinds:
        return f"<li>{swatch(style, kinds)}{label}</li>"
    switch = f'data-action="toggle_curve" data-label="{label}" aria-pressed="true" title="Hide or show"'
    item = '<li class="scheme">' if _is_scheme(style) else "<li>"
    return f"{item}<button {switch}>{swatch(style, kinds)}{label}</button></li>"


def _vacancies(chart: Chart) -> str:
    """Unseen room for the series that have no data, so that the plot keeps its size when a simulation arrives."""
    listed = {"", *(style.label for style, _ in chart.legend)}
    styles = {one.style.label: one.style for one in chart.series if not (one.faint or _is_scheme(one.style))}
    vacant = [style for label, style in styles.items() if label not in listed]
    return "".join(f'<li class="vacant">{swatch(style, set())}{escape(style.label)}</li>' for style in vacant)


def _card(chart: Chart) -> dict[str, Any]:
    legend = "".join(_legend_entry(*entry) for entry in chart.legend) + _vacancies(chart)
    texts = {"title": chart.title, "caption": f"{chart.caption} {chart.advice}".strip(), "message": chart.message}
    plot: dict[str, Any] = {"layers": layers_of(chart), "x": vars(chart.x), "y": vars(chart.y)}
    plot |= {"bare": chart.bare, "tiled": bool(chart.cells), "pickable": chart.pickable}
    plot |= {"handles": [one._asdict() | {"label": one.label._asdict()} for one in chart.handles]}
    plot |= {"texts": [one._asdict() for one in chart.texts], "spots": [one._asdict() for one in chart.spots]}
    return {**texts, **plot, "legend": legend, "aspect": chart.aspect if chart.square_units else 0}


@dataclass(frozen=True)
class PageFrame(Frame):
    """A view's frame, with what the page puts around it."""

    view: str = ""
    headline: str = ""  # the cards, as HTML
    doubt: str = ""  # plain text above them, as the notes may be out of sight
    lesson: Mapping[str, Any] | None = None

    @cached_property
    def message(self) -> dict[str, Any]:
        """It takes milliseconds, so visitors who share a frame share this too."""
        return {
            "view": self.view,
            "coarse": self.is_coarse,
            "cards": [_card(chart) for chart in self.charts],
            "headline": self.headline,
            "doubt": self.doubt,
            "legend": _shared_legend(self.charts),
            "notes": list(dict.fromkeys(self.notes)),
            "html": self.html,
            "limits": dict(self.limits),
            "numbering": dict(self.numbering),
            "lesson": self.lesson,
        }


PageSteps = Iterator[PageFrame | float]
