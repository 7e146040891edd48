"""A chart's data as the columns of the few layers that every live plot has."""

from typing import Any

from nrcal.style import DASHES, DOT_ALPHA, FAINT, LINE_WIDTH
from nrcal.views.charts.chart import Chart

# Columns are named after the glyph properties that they feed. The rest feed the tooltips and the legend.
COLUMNS = {
    "cells": ("left", "right", "bottom", "top", "fill_color", "tip"),
    "areas": ("xs", "ys", "fill_color", "label"),
    "labels": ("x", "y", "text"),
    "bars": ("x0", "y0", "x1", "y1", "line_color", "label"),
    "dots": ("x", "y", "size", "fill_color", "fill_alpha", "label"),
    "lines": ("xs", "ys", "line_color", "line_dash", "line_alpha", "line_width", "label"),
    "markers": ("x", "y", "marker", "fill_color", "error", "label"),
    "readout": ("left", "right", "bottom", "top"),  # unseen; a hover on it lists the curves
}


def layers_of(chart: Chart) -> dict[str, dict[str, list[Any]]]:
    regions, labels, all_series = chart.marks()
    rows: dict[str, list[Any]] = {layer: [] for layer in COLUMNS} | {"labels": labels}
    if chart.shading is not None:
        for x, y, value, _, tip in chart.cells:
            rows["cells"].append((x - 0.5, x + 0.5, y - 0.5, y + 0.5, chart.shading.color(value), tip))
    elif not chart.bars and not chart.square_units and any(series.kind != "dots" for series in all_series):
        rows["readout"].append((chart.x.low, chart.x.high, chart.y.low, chart.y.high))
    rows["cells"] += regions
    if chart.current is not None:
        rows["bars"].append((chart.current, chart.y.low, chart.current, chart.y.high, FAINT, ""))
    for series in all_series:
        label, color, dash, marker = series.style
        points = [] if series.kind in ("line", "area") and series.error is None else series.points().tolist()
        if series.kind == "area":
            rows["areas"].append((series.x.tolist(), series.y.tolist(), color, label))
        elif series.kind == "line":
            xs, ys = ([v if v == v else None for v in one.tolist()] for one in (series.x, series.y))  # JSON has no NaN
            rows["lines"].append((xs, ys, color, DASHES[dash], series.alpha, LINE_WIDTH * series.width, label))
        elif series.kind == "dots":
            rows["dots"] += [(x, y, series.size, color, DOT_ALPHA, label) for x, y, _ in points]
        else:
            rows["markers"] += [(x, y, marker, color, error, label) for x, y, error in points]
        rows["bars"] += [(x, float(chart.y.drawable(y - e)), x, y + e, color, label) for x, y, e in points if e]
    return {
        layer: {name: [row[index] for row in rows[layer]] for index, name in enumerate(names)}
        for layer, names in COLUMNS.items()
    }
