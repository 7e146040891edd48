"""A chart's data as the columns of the few layers that every live plot has."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nrcal.views.chart import Chart, Series
from nrcal.views.style import DASHES, FAINT

Columns = dict[str, Any]

# Columns are named after the glyph properties that they feed; the rest feed the tooltips.
COLUMNS = {
    "cells": ("left", "right", "bottom", "top", "fill_color", "tip"),
    "labels": ("x", "y", "text"),
    "bars": ("x0", "y0", "x1", "y1", "line_color"),
    "dots": ("x", "y", "size", "fill_color", "fill_alpha"),
    "lines": ("xs", "ys", "line_color", "line_dash", "line_alpha", "label", "log"),
    "markers": ("x", "y", "marker", "fill_color", "tip"),
}


def _columns(layer: str, rows: Sequence[Sequence[Any]]) -> Columns:
    return {name: [row[index] for row in rows] for index, name in enumerate(COLUMNS[layer])}


def _points(chart: Chart, series: Series) -> list[list[float]]:
    return np.column_stack([chart.x.position(series.x), chart.y.position(series.y)]).tolist()


def _line(chart: Chart, series: Series) -> tuple[Any, ...]:
    style = series.style
    label = f"{style.label} (pinned)" if series.faint else style.label
    ys = [y if y == y else None for y in chart.y.position(series.y).tolist()]  # JSON has no NaN
    return (
        chart.x.position(series.x).tolist(),
        ys,
        style.color,
        DASHES[style.dash],
        0.3 if series.faint else 1.0,
        label,
        int(chart.y.log),
    )


def layers_of(chart: Chart) -> dict[str, Columns]:
    rows: dict[str, list[tuple[Any, ...]]] = {layer: [] for layer in COLUMNS}
    for cell in chart.cells:
        rows["cells"].append((cell.x - 0.5, cell.x + 0.5, cell.y - 0.5, cell.y + 0.5, cell.color, cell.tip))
        rows["labels"].append((cell.x, cell.y, cell.text))
    if chart.current is not None:
        at = float(chart.x.position(chart.current))
        rows["bars"].append((at, chart.y.low, at, chart.y.high, FAINT))
    for series in chart.series:
        style = series.style
        if series.kind == "line":
            rows["lines"].append(_line(chart, series))
        elif series.kind == "dots":
            rows["dots"] += [(x, y, series.size, style.color, 0.7) for x, y in _points(chart, series)]
        else:
            errors = np.zeros(len(series.x)) if series.error is None else series.error
            for (x, y), error in zip(_points(chart, series), map(float, errors), strict=True):
                if np.isfinite(y):
                    tip = f"{style.label}: {y:.3f}" + (f" ± {error:.3f}" if error else "")
                    rows["markers"].append((x, y, style.marker, style.color, tip))
        if series.error is not None:
            bars = zip(_points(chart, series), map(float, series.error), strict=True)
            rows["bars"] += [(x, y - e, x, y + e, style.color) for (x, y), e in bars if np.isfinite(y)]
    return {layer: _columns(layer, found) for layer, found in rows.items()}
