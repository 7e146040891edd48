"""The baseline page: the opening view's plots, rebuilt through `pn.bind` from data computed beforehand."""

from typing import Any

import holoviews as hv
import panel as pn

from nrcal.views.charts.chart import Chart
from nrcal.views.frame import Frame
from widgets.session.compose import frames
from widgets.state.state import State

pn.extension()
hv.extension("bokeh")


@pn.cache
def _charts() -> list[Chart]:
    """The first frame, with formula curves alone: that is what the real page is timed on."""
    return list(next(step for step in frames(State()) if isinstance(step, Frame)).charts)


def _overlay(chart: Chart, shift: int) -> Any:
    layers = [
        (hv.Curve if one.kind == "line" else hv.Scatter)((list(one.x), one.y + shift), label=one.style.label)
        for one in chart.series
        if len(one.x)
    ]
    return hv.Overlay(layers).opts(width=440, height=400, title=f"{chart.title} {shift}", toolbar=None)


slider = pn.widgets.IntSlider(start=0, end=100)
plots = [pn.pane.HoloViews(pn.bind(_overlay, chart, slider), linked_axes=False) for chart in _charts()]
pn.Column(slider, pn.Row(*plots)).servable()
