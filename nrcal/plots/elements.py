"""The one translation from a chart to HoloViews elements. It carries options for Bokeh and for Matplotlib."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import holoviews as hv
import numpy as np

from ..style import FAINT
from ..views.charts.chart import Axis, Chart, Series
from . import on_paper, on_screen

BACKENDS = {"bokeh": on_screen, "matplotlib": on_paper}


def dimension(axis: Axis, unnamed: str) -> Any:
    """“Rate (bit/s/Hz per user)” becomes the dimension `rate`, with that label and unit."""
    label, _, unit = axis.label.removesuffix(")").partition(" (")
    name = axis.name or re.sub(r"[^a-z0-9]+", "_", label.lower()).strip("_") or unnamed
    return hv.Dimension(name, label=label or unnamed, unit=unit or None)


def _styled(element: Any, role: str, *arguments: Any) -> Any:
    for backend, module in BACKENDS.items():
        element = element.opts(**getattr(module, role)(*arguments), backend=backend)
    return element


def _series_elements(chart: Chart, series: Series, x: Any, y: Any) -> Iterator[Any]:
    data = chart.x.drawable(series.x), chart.y.drawable(series.y)
    label = "" if series.faint else series.style.label
    kind = hv.Curve if series.kind == "line" else hv.Scatter
    yield _styled(kind(data, x, y, label=label), series.kind, series)
    if series.error is not None:
        known = np.isfinite(data[1])
        columns = tuple(np.asarray(column)[known] for column in (*data, series.error))
        yield _styled(hv.ErrorBars(columns, x, [y, "standard_error"]), "bars", series)


def _cell_elements(chart: Chart, x: Any, y: Any) -> Iterator[Any]:
    assert chart.shading is not None
    value = dimension(Axis(chart.shading.label, 0, 1), "value")
    yield _styled(hv.HeatMap([cell[:3] for cell in chart.cells], [x, y], value), "cells", chart.shading)
    yield _styled(hv.Labels([(cell.x, cell.y, cell.text) for cell in chart.cells], [x, y], "text"), "labels")


def overlay_of(chart: Chart) -> Any:
    x, y = dimension(chart.x, "x"), dimension(chart.y, "y")
    elements = []
    if chart.message:
        elements.append(_styled(hv.Labels([(0.5, 0.5, textwrap.fill(chart.message, 48))], [x, y], "text"), "labels"))
    if chart.cells:
        elements += _cell_elements(chart, x, y)
    if chart.bars:
        boxes = [(*bar.box, bar.color) for bar in chart.bars]
        elements.append(_styled(hv.Rectangles(boxes, [x, y, "right", "top"], "color"), "steps"))
        texts = [(bar.x, bar.text_height(chart.y), bar.text) for bar in chart.bars]
        elements.append(_styled(hv.Labels(texts, [x, y], "text"), "labels"))
    for series in chart.series:
        elements += _series_elements(chart, series, x, y)
    if chart.current is not None:
        elements.append(_styled(hv.VLine(chart.current, kdims=[x, y]), "upright", FAINT))
    for element, backend in product(elements, BACKENDS):
        element.opts(framewise=True, backend=backend)  # within a DynamicMap, the axes follow the data
    return _styled(hv.Overlay(elements), "frame", chart)


def layout_of(charts: Sequence[Chart]) -> Any:
    stacked = any(on_paper.is_wide(chart) and not chart.bars for chart in charts)
    layout = hv.Layout([overlay_of(chart) for chart in charts]).cols(1 if stacked else 2)
    return _styled(layout, "layout", len(charts) if stacked else 0)
