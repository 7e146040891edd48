"""The options for a chart's axes that both backends understand."""

from typing import Any

from ..views.charts.chart import Chart


def axis_options(chart: Chart) -> dict[str, Any]:
    title = chart.title.replace("{", "{{").replace("}", "}}")  # HoloViews formats it
    options: dict[str, Any] = {"title": title, "show_grid": not (chart.cells or chart.message or chart.bare)}
    for side, axis in (("x", chart.x), ("y", chart.y)):
        options |= {f"{side}lim": (axis.low, axis.high), f"log{side}": axis.log, f"{side}label": axis.label}
        if axis.names:
            options[f"{side}ticks"] = list(axis.names)
        if chart.message or chart.bare:
            options[f"{side}axis"] = None
    return options
