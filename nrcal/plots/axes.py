"""The options for a chart's axes and shading that both backends understand."""

from typing import Any

from ..style import NO_RESULT
from ..views.charts.chart import Chart, Shading

Options = dict[str, Any]


def shading_options(shading: Shading) -> Options:
    return {"cmap": list(shading.colors), "clim": (shading.low, shading.high), "clipping_colors": {"NaN": NO_RESULT}}


def axis_options(chart: Chart) -> Options:
    title = chart.title.replace("{", "{{").replace("}", "}}")  # HoloViews formats it
    options: Options = {"title": title, "show_grid": not (chart.cells or chart.message or chart.bare)}
    for side, axis in (("x", chart.x), ("y", chart.y)):
        options |= {f"{side}lim": (axis.low, axis.high), f"log{side}": axis.log, f"{side}label": axis.label}
        if axis.names:
            options[f"{side}ticks"] = list(axis.names)
        if chart.message or chart.bare:
            options[f"{side}axis"] = None
    return options
