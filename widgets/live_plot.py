"""A plot that is built once and then only has its data replaced, which is ten times faster than rebuilding."""

from functools import cache
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend without loading any script into the page
from bokeh.core.property.vectorization import field
from bokeh.model import Model
from bokeh.models import CustomJSHover, FixedTicker, HoverTool

from nrcal.charts.chart import Axis, Chart, empty_chart
from nrcal.charts.style import BLACK

from .plot_layers import COLUMNS, layers_of, same_columns

BORDERS = {"left": 54, "right": 12, "top": 4, "bottom": 44}  # fixed, so that the frame never moves; see style.css
_FONT = "Helvetica, Arial, sans-serif"
_NOTHING = layers_of(empty_chart("", ""))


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


@cache
def _prototype() -> Any:
    plot = hv.renderer("bokeh").get_plot(_overlay())
    plot.document = None  # or HoloViews would clean it up with the first visitor's session
    figure = plot.state
    figure.update(output_backend="canvas", title=None, outline_line_color="#d9dee4")
    figure.update(**{f"min_border_{side}": size for side, size in BORDERS.items()})
    for renderer, (layer, columns) in zip(figure.renderers, COLUMNS.items(), strict=True):
        renderer.update(name=layer, selection_glyph=None, nonselection_glyph=None, muted_glyph=None, hover_glyph=None)
        renderer.data_source.data = dict(_NOTHING[layer])
        renderer.glyph.update(**{name: field(name) for name in columns if name in renderer.glyph.properties()})
    for axis in figure.axis:
        axis.update(ticker=FixedTicker(ticks=[]), axis_line_color=None, major_tick_line_color=None)
        axis.update(major_tick_out=0, axis_label_standoff=4, axis_label_text_font_style="normal")
        for text in ("axis_label", "major_label"):
            axis.update(**{f"{text}_text_font": _FONT, f"{text}_text_font_size": "12px", f"{text}_text_color": BLACK})
    for grid, axis in ((figure.xgrid[0], figure.xaxis[0]), (figure.ygrid[0], figure.yaxis[0])):
        grid.update(axis=axis, ticker=None, grid_line_color="#eceff2")
    value = CustomJSHover(code="const y = special_vars.snap_y; return (value ? 10 ** y : y).toPrecision(4)")
    cells, *_, lines, markers = figure.renderers
    figure.toolbar.update(active_drag=None, active_scroll=None)
    figure.toolbar.tools = [
        HoverTool(renderers=[cells, markers], tooltips="@tip"),
        HoverTool(renderers=[lines], tooltips="@label: @log{value}", formatters={"@log": value}),
    ]
    return figure


def _copy(value: Any, copies: dict[str, Any]) -> Any:
    """Bokeh models under new ids. HoloViews needs 20 times as long to render the plot again."""
    if isinstance(value, Model):
        if value.id not in copies:
            properties = _copy(value.properties_with_values(include_defaults=False), copies)
            kind = next(kind for kind in type(value).__mro__ if kind.__name__ != "figure")
            copies[value.id] = kind(**properties)
        return copies[value.id]
    if isinstance(value, dict):
        return {key: _copy(item, copies) for key, item in value.items()}
    return [_copy(item, copies) for item in value] if isinstance(value, list) else value


class LivePlot:
    def __init__(self, name: str) -> None:
        self.figure = _copy(_prototype(), {})
        self.figure.name = name
        self._sources = {renderer.name: renderer.data_source for renderer in self.figure.renderers}
        self._layers = _NOTHING
        self._axes: dict[str, Axis] = {}

    def show(self, chart: Chart) -> None:
        """Call it while the document holds its events. Only what differs is sent."""
        layers = layers_of(chart)
        for name, columns in layers.items():
            if not same_columns(columns, self._layers[name]):
                self._sources[name].data = columns
        self._layers = layers
        self._set_axis("x", chart.x, self.figure.x_range, self.figure.below[0])
        self._set_axis("y", chart.y, self.figure.y_range, self.figure.left[0])

    def _set_axis(self, name: str, axis: Axis, span: Any, model: Any) -> None:
        if self._axes.get(name) == axis:
            return
        self._axes[name] = axis
        span.update(start=axis.low, end=axis.high)
        model.ticker.ticks = [position for position, _ in axis.ticks]
        model.update(axis_label=axis.label, major_label_overrides=dict(axis.ticks))
