"""How each part of a chart looks in Bokeh."""

import math
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend without loading any script into a page
from bokeh.models import BasicTicker, LegendItem

from ..style import AREA_ALPHA, BAR_WIDTH, BLACK, DASHES, DOT_ALPHA, FAINT, GREY, GRID, LINE_WIDTH, OUTLINE
from ..views.charts.chart import Chart, Series, Shading
from .axes import Options, axis_options, shading_options

MARKERS = {"size": 9, "line_color": "white", "line_width": 0.5}


def line(series: Series) -> Options:
    stroke = {"line_dash": list(DASHES[series.style.dash]) or "solid", "line_width": LINE_WIDTH * series.width}
    return {"color": series.style.color, "alpha": series.alpha, **stroke, "tools": ["hover"]}


def markers(series: Series) -> Options:
    return {"color": series.style.color, "marker": series.style.marker, **MARKERS, "tools": ["hover"]}


def dots(series: Series) -> Options:
    return {"color": series.style.color, "size": series.size, "alpha": DOT_ALPHA, "line_color": None}


def area(series: Series) -> Options:
    return {"fill_color": series.style.color, "fill_alpha": AREA_ALPHA, "line_color": None}


def bars(series: Series) -> Options:
    return {"line_color": series.style.color, "line_width": BAR_WIDTH, "lower_head": None, "upper_head": None}


def cells(shading: Shading) -> Options:
    return {**shading_options(shading), "line_color": "white", "tools": ["hover"]}


def regions() -> Options:
    return {"color": "color", "line_color": "white"}


def discs() -> Options:
    return {"color": "color", "line_color": GREY}


def labels() -> Options:
    return {"text_color": BLACK, "text_font_size": "11px"}


def texts(chart: Chart) -> Options:
    points = hv.dim("size") * 0.75 * _frame_width(chart) / (chart.x.high - chart.x.low)
    return {"text_color": "color", "text_font_size": points.round(), "text_font_style": "weight"}


def upright() -> Options:
    return {"color": FAINT, "line_width": BAR_WIDTH, "level": "glyph"}


def _frame_width(chart: Chart) -> int:
    return min(round((340 if chart.bare else 260) * chart.aspect), 640)


def style_figure(figure: Any) -> None:
    """The look of every Bokeh plot, in a notebook and on the page."""
    figure.update(output_backend="canvas", outline_line_color=OUTLINE)  # WebGL is slower on so few points
    figure.toolbar.logo = None
    figure.grid.grid_line_color = GRID
    for axis in figure.axis:
        axis.update(axis_line_color=None, major_tick_line_color=None, minor_tick_line_color=None, major_tick_out=0)
        axis.update(axis_label_standoff=4, axis_label_text_font_style="normal")
        for text in ("axis_label", "major_label"):
            axis.update(**{f"{text}_text_font_size": "12px", f"{text}_text_color": BLACK})


def _add_key(figure: Any, legend: Any, chart: Chart) -> None:
    """HoloViews has no legend for a heat map's colours."""
    for style in chart.key:
        if style.label not in [item.name for item in legend.items]:
            # Bokeh draws a swatch only for a glyph that has a point.
            swatch = figure.scatter([math.nan], [math.nan], marker="square", color=style.color)
            legend.items.append(LegendItem(label=style.label, renderers=[swatch], name=style.label))


def frame(chart: Chart) -> Options:
    def finish(plot: Any, element: Any) -> None:
        figure = plot.state
        style_figure(figure)
        if chart.bare or chart.message:
            figure.grid.visible, figure.outline_line_color = False, None
        for drawn, axis in ((figure.xaxis, chart.x), (figure.yaxis, chart.y)):
            if axis.whole and drawn:
                drawn.ticker = BasicTicker(min_interval=1)
        for legend in figure.legend:
            _add_key(figure, legend, chart)
            legend.update(click_policy="hide", border_line_color=None, label_text_font_size="11px", padding=2)
            legend.update(spacing=6, margin=0)

    size = {"width": 720, "height": 520} if chart.cells else {"width": 460, "height": 390}
    if chart.square_units:
        size = {"frame_width": _frame_width(chart), "frame_height": round(_frame_width(chart) / chart.aspect)}
    legend = {"legend_position": "bottom", "legend_cols": 3}
    return {**axis_options(chart), **size, **legend, "active_tools": ["box_zoom"], "hooks": [finish]}


def layout(stacked: int) -> Options:
    return {"shared_axes": False}
