"""How each part of a chart looks in Bokeh."""

import math
from typing import Any

import holoviews.plotting.bokeh  # noqa: F401 (registers the backend without loading any script into a page)
from bokeh.models import BasicTicker, LegendItem

from ..style import AREA_ALPHA, BLACK, DASHES, DOT_ALPHA, GRID, NO_RESULT, OUTLINE, PINNED_ALPHA
from ..views.charts.chart import Chart, Series, Shading
from .axes import axis_options

Options = dict[str, Any]
LINE_WIDTH, BAR_WIDTH, MARKER_SIZE = 2, 1.5, 9


def line(series: Series) -> Options:
    style, alpha = series.style, PINNED_ALPHA if series.faint else 1
    dash = list(DASHES[style.dash]) or "solid"
    return {
        "color": style.color,
        "line_dash": dash,
        "line_width": LINE_WIDTH * series.width,
        "alpha": alpha,
        "tools": ["hover"],
    }


def markers(series: Series) -> Options:
    return {"color": series.style.color, "marker": series.style.marker, "size": MARKER_SIZE, "tools": ["hover"]}


def dots(series: Series) -> Options:
    return {"color": series.style.color, "size": series.size, "alpha": DOT_ALPHA}


def area(series: Series) -> Options:
    return {"fill_color": series.style.color, "fill_alpha": AREA_ALPHA, "line_color": None}


def bars(series: Series) -> Options:
    return {"line_color": series.style.color, "line_width": BAR_WIDTH, "lower_head": None, "upper_head": None}


def cells(shading: Shading) -> Options:
    colors = {"cmap": list(shading.colors), "clim": (shading.low, shading.high), "clipping_colors": {"NaN": NO_RESULT}}
    return {**colors, "line_color": "white", "tools": ["hover"]}


def steps() -> Options:
    return {"color": "color", "line_color": None}


def labels() -> Options:
    return {"text_color": BLACK, "text_font_size": "11px"}


def upright(color: str) -> Options:
    return {"color": color, "line_width": BAR_WIDTH}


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
        for drawn, axis in ((figure.xaxis, chart.x), (figure.yaxis, chart.y)):
            if axis.whole and drawn:
                drawn.ticker = BasicTicker(min_interval=1)
        for legend in figure.legend:
            _add_key(figure, legend, chart)
            legend.update(click_policy="hide", border_line_color=None, label_text_font_size="11px", padding=2)
            legend.update(spacing=6, margin=0)

    size = {"width": 720, "height": 520} if chart.cells else {"width": 460, "height": 390}
    if chart.square_units:
        width = min(round((340 if chart.bare else 260) * chart.aspect), 640)
        size = {"frame_width": width, "frame_height": round(width / chart.aspect)}
    legend = {"legend_position": "bottom", "legend_cols": 3}
    return {**axis_options(chart), **size, **legend, "active_tools": ["box_zoom"], "hooks": [finish]}


def layout(stacked: int) -> Options:
    return {"shared_axes": False}
