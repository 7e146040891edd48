"""Sliders and plots for a notebook, or for a Panel app of one's own."""

import contextvars
from collections.abc import Sequence
from html import escape
from typing import Any

import panel as pn

from ..model.parameters import Quantity, axis_label
from ..model.scenario import MAIN, PARAMETERS, Scenario
from ..views.options import Options
from .live_view import Draw, live_view
from .screen import Screen


def _controls(scenario: Scenario, names: Sequence[str]) -> Any:
    widgets: dict[str, dict[str, Any]] = {name: {"width": 220} for name in names}
    for name, widget in widgets.items():
        if isinstance(PARAMETERS[name], Quantity):
            widget["label"] = axis_label(PARAMETERS[name])
            # The default format would show δ² = 0.055 as 0.06.
            widget |= {"widget_type": pn.widgets.IntInput} if name == "seed" else {"format": "0[.][0000]"}
    return pn.Param(scenario, parameters=list(names), widgets=widgets, show_name=False, width=240)


class Dashboard(pn.viewable.Viewer):
    def __init__(self, scenario: Scenario, draw: Draw, options: Options) -> None:
        super().__init__()
        self._view = live_view(scenario, draw, options)
        self._plots = pn.FlexBox(sizing_mode="stretch_width")
        self._notes = pn.pane.HTML(sizing_mode="stretch_width")
        more = _controls(scenario, [name for name in PARAMETERS if name not in MAIN])
        controls = pn.Column(_controls(scenario, MAIN), pn.Card(more, title="More settings", collapsed=True))
        self._layout = Screen(self._view, controls, pn.Column(self._notes, self._plots))
        self._view.param.watch(self._update, ["plots", "notes"])
        self._update()

    def __panel__(self) -> Any:
        return self._layout

    def _update(self, *events: Any) -> None:
        # In the context of another output's slider, Panel would put that output's stylesheets in this one, and fail.
        contextvars.Context().run(self._fill)

    def _fill(self) -> None:
        self._notes.object = "<br>".join(map(escape, self._view.notes))
        plots, panes = self._view.plots, self._plots.objects
        if len(plots) != len(panes):
            self._plots[:] = [pn.pane.HoloViews(plot, backend="bokeh", linked_axes=False) for plot in plots]
            return
        for pane, plot in zip(panes, plots, strict=True):
            if pane.object is not plot:
                pane.object = plot
