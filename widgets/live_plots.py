"""The four plots. HoloViews builds them once per process; each browser then only replaces their data.

They live in a document of their own, outside the server session. Keeping a copy of Bokeh's models for
each visitor would cost the server over a second per visit.
"""

from functools import cache
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend without loading any script into the page
from bokeh.core.property.vectorization import field
from bokeh.embed import components
from bokeh.events import Tap
from bokeh.models import CustomJS, CustomJSHover, FixedTicker, HoverTool

from nrcal.views.style import BLACK

from .plot_layers import COLUMNS

PLOTS = 4
_BORDERS = {"left": 54, "right": 12, "top": 4, "bottom": 44}  # fixed, so the frame holds still; see style.css
_TAP = """document.dispatchEvent(new CustomEvent("nrcal:tap", {detail: {x: cb_obj.x, y: cb_obj.y}}))"""


def _overlay() -> Any:
    """One element for each layer, in the order of COLUMNS."""
    layers = [
        hv.Rectangles([(0, 0, 1, 1)]).opts(line_color="white"),
        hv.Labels([(0, 0, "")]).opts(text_color=BLACK, text_font_size="11px"),
        hv.Segments([(0, 0, 1, 1)]).opts(line_width=1.5),
        hv.Points([(0, 0)]).opts(line_color=None),
        hv.Path([[(0, 0), (1, 1)]]).opts(line_width=2),
        hv.Points([(0, 0)]).opts(size=9, line_color="white", line_width=0.5),
    ]
    return hv.Overlay(layers).opts(responsive=True, toolbar=None, show_legend=False, show_grid=True)


def _style_axes(figure: Any) -> None:
    for grid, axis in ((figure.xgrid[0], figure.xaxis[0]), (figure.ygrid[0], figure.yaxis[0])):
        grid.update(axis=axis, ticker=None, grid_line_color="#eceff2")
        axis.update(ticker=FixedTicker(ticks=[]), axis_line_color=None, major_tick_line_color=None)
        axis.update(major_tick_out=0, axis_label="", axis_label_standoff=4, axis_label_text_font_style="normal")
        for text in ("axis_label", "major_label"):
            axis.update(**{f"{text}_text_font_size": "12px", f"{text}_text_color": BLACK})


def _figure(name: str) -> Any:
    plot = hv.renderer("bokeh").get_plot(_overlay())
    plot.document = None  # or HoloViews would tie it to the first visitor's session
    figure = plot.state
    figure.update(name=name, output_backend="canvas", title=None, outline_line_color="#d9dee4")
    figure.update(**{f"min_border_{side}": size for side, size in _BORDERS.items()})
    for renderer, (layer, columns) in zip(figure.renderers, COLUMNS.items(), strict=True):
        renderer.update(name=layer, selection_glyph=None, nonselection_glyph=None, muted_glyph=None, hover_glyph=None)
        renderer.data_source.data = {column: [] for column in columns}
        renderer.glyph.update(**{column: field(column) for column in columns if column in renderer.glyph.properties()})
    _style_axes(figure)
    value = CustomJSHover(code="const y = special_vars.snap_y; return (value ? 10 ** y : y).toPrecision(4)")
    cells, *_, lines, markers = figure.renderers
    figure.toolbar.update(active_drag=None, active_scroll=None)
    figure.toolbar.tools = [
        HoverTool(renderers=[cells, markers], tooltips="@tip"),
        HoverTool(renderers=[lines], tooltips="@label: @log{value}", formatters={"@log": value}),
    ]
    figure.js_on_event(Tap, CustomJS(code=_TAP))
    return figure


@cache
def embedded_plots() -> tuple[str, tuple[str, ...]]:
    """The script that builds the plots, and the element for each."""
    script, elements = components([_figure(f"figure{index}") for index in range(PLOTS)])
    return script, tuple(elements)
