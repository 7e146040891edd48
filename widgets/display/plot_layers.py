"""A chart's data as the columns of the few layers that every live plot has."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nrcal.plots.on_screen import LINE_WIDTH
from nrcal.style import DASHES, DOT_ALPHA, FAINT, PINNED_ALPHA
from nrcal.views.charts.chart import Chart, Series

Columns = dict[str, Any]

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


def _columns(layer: str, rows: Sequence[Sequence[Any]]) -> Columns:
    return {name: [row[index] for row in rows] for index, name in enumerate(COLUMNS[layer])}


def _points(chart: Chart, series: Series) -> list[list[float]]:
    """x, y and the error of each point that exists."""
    errors = np.zeros(len(series.x)) if series.error is None else series.error
    points = np.column_stack([chart.x.drawable(series.x), chart.y.drawable(series.y), errors])
    return points[np.isfinite(points[:, 1])].tolist()


def _line(chart: Chart, series: Series) -> tuple[Any, ...]:
    style = series.style
    # JSON has no NaN.
    xs, ys = (
        [v if v == v else None for v in axis.drawable(values).tolist()]
        for axis, values in ((chart.x, series.x), (chart.y, series.y))
    )
    return (
        xs,
        ys,
        style.color,
        DASHES[style.dash],
        PINNED_ALPHA if series.faint else 1.0,
        LINE_WIDTH * series.width,
        style.label,
    )


def layers_of(chart: Chart) -> dict[str, Columns]:
    rows: dict[str, list[Any]] = {layer: [] for layer in COLUMNS}
    rows["cells"] += chart.regions
    rows["labels"] += chart.labels
    if chart.shading is not None:
        for x, y, value, text, tip in chart.cells:
            rows["cells"].append((x - 0.5, x + 0.5, y - 0.5, y + 0.5, chart.shading.color(value), tip))
            rows["labels"].append((x, y, text))
    elif not chart.bars and not chart.square_units and any(series.kind != "dots" for series in chart.series):
        rows["readout"].append((chart.x.low, chart.x.high, chart.y.low, chart.y.high))
    for bar in chart.bars:
        left, bottom, right, top = bar.box
        rows["cells"].append((left, right, bottom, top, bar.color, f"From {bar.start:.2f} to {bar.end:.2f}"))
        rows["labels"].append((bar.x, bar.text_height(chart.y), bar.text))
    if chart.current is not None:
        rows["bars"].append((chart.current, chart.y.low, chart.current, chart.y.high, FAINT, ""))
    for series in chart.series:
        style = series.style
        points = [] if series.kind in ("line", "area") and series.error is None else _points(chart, series)
        if series.kind == "area":
            rows["areas"].append((series.x.tolist(), series.y.tolist(), style.color, style.label))
        elif series.kind == "line":
            rows["lines"].append(_line(chart, series))
        elif series.kind == "dots":
            rows["dots"] += [(x, y, series.size, style.color, DOT_ALPHA, style.label) for x, y, _ in points]
        else:
            rows["markers"] += [(x, y, style.marker, style.color, error, style.label) for x, y, error in points]
        rows["bars"] += [(x, y - error, x, y + error, style.color, style.label) for x, y, error in points if error]
    return {layer: _columns(layer, found) for layer, found in rows.items()}
