"""Sliders and plots for a notebook, or for a Panel app of one's own."""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any

import holoviews as hv
import panel as pn

from ..errors import Unavailable
from ..model.parameters import Quantity, axis_label
from ..model.scenario import MAIN, PARAMETERS, Scenario, freeze
from ..views.charts.chart import Chart
from ..views.frame import Frame, Steps, last_frame
from ..views.options import Options
from ..views.scene import Scene
from .elements import overlay_of


def _outline(chart: Chart) -> tuple[Any, ...]:
    """What must stay the same for a plot to take new data without being rebuilt."""
    parts = [(one.style, one.kind, one.error is None) for one in chart.series]
    return chart.x.label, chart.x.names, chart.square_units and chart.aspect, chart.message, chart.key, parts


def _controls(scenario: Scenario, names: Sequence[str]) -> Any:
    widgets: dict[str, dict[str, Any]] = {name: {"width": 220} for name in names}
    for name, widget in widgets.items():
        if isinstance(PARAMETERS[name], Quantity):
            widget["label"] = axis_label(PARAMETERS[name])
            # The default format would show δ² = 0.055 as 0.06.
            widget |= {"widget_type": pn.widgets.IntInput} if name == "seed" else {"format": "0[.][0000]"}
    return pn.Param(scenario, parameters=list(names), widgets=widgets, show_name=False, width=240)


class Dashboard(pn.viewable.Viewer):
    def __init__(self, scenario: Scenario, draw: Callable[[Scene], Steps], options: Options) -> None:
        super().__init__()
        self._scenario, self._draw, self._options = scenario, draw, options
        self._outlines: list[tuple[Any, ...]] = []
        self._pipes: list[Any] = []
        self._plots = pn.FlexBox(sizing_mode="stretch_width")
        self._notes = pn.pane.HTML(sizing_mode="stretch_width")
        more = _controls(scenario, [name for name in PARAMETERS if name not in MAIN])
        controls = pn.Column(_controls(scenario, MAIN), pn.Card(more, title="More settings", collapsed=True))
        self._layout = pn.Row(controls, pn.Column(self._notes, self._plots), sizing_mode="stretch_width")
        scenario.param.watch(self._update, [*PARAMETERS, "measured_amplifier"])
        self._update()

    def __panel__(self) -> Any:
        return self._layout

    def _update(self, *events: Any) -> None:
        try:
            frame = last_frame(self._draw(Scene(freeze(self._scenario), self._options)))
        except Unavailable as refusal:
            frame = Frame(notes=[str(refusal)])
        self._notes.object = "<br>".join(map(escape, frame.notes))
        outlines = [_outline(chart) for chart in frame.charts]
        if outlines == self._outlines:
            for pipe, chart in zip(self._pipes, frame.charts, strict=True):
                pipe.send(chart)
            return
        self._outlines, self._pipes = outlines, [hv.streams.Pipe(chart) for chart in frame.charts]
        plots = (hv.DynamicMap(lambda data: overlay_of(data), streams=[pipe]) for pipe in self._pipes)
        self._plots[:] = [pn.pane.HoloViews(plot, backend="bokeh", linked_axes=False) for plot in plots]
