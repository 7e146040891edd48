"""A chart's marks as HoloViews elements, which carry options for Bokeh and for Matplotlib."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import holoviews as hv
import numpy as np

from ..style import BLACK
from ..views.charts.chart import Axis, Chart, Series, Text
from . import on_paper, on_screen

BACKENDS = {"bokeh": on_screen, "matplotlib": on_paper}
_Part = tuple[Any, ...]  # an element, the function of each backend's module that gives its options, and its arguments
_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 49))


def dimension(axis: Axis, unnamed: str) -> Any:
    """“Rate (bit/s/Hz per user)” becomes the dimension `rate`, with that label and unit."""
    label, _, unit = axis.label.removesuffix(")").partition(" (")
    name = axis.name or re.sub(r"[^a-z0-9]+", "_", label.lower()).strip("_") or unnamed
    return hv.Dimension(name, label=label or unnamed, unit=unit or None)


def _styled(backends: Iterable[str], element: Any, role: str, *arguments: Any, **more: Any) -> Any:
    for backend in backends:
        element.opts(**getattr(BACKENDS[backend], role)(*arguments), **more, backend=backend)
    return element


def _series_part(series: Series, x: Any, y: Any) -> _Part:
    if series.kind == "area":
        return hv.Polygons([np.column_stack([series.x, series.y])], [x, y]), "area", series
    kind = hv.Curve if series.kind == "line" else hv.Scatter
    return kind((series.x, series.y), x, y, label="" if series.faint else series.style.label), series.kind, series


def _parts_over(chart: Chart, x: Any, y: Any) -> Iterator[_Part]:
    """What the page lays over its plot: numbered discs and printed words, at the sizes of its style sheets."""
    discs = [(one.x, one.y, 0.05, one.name, one.color) for one in chart.handles]
    discs += [(one.x, one.y, 0.6, str(number), one.color) for number, one in enumerate(chart.spots, 1)]
    texts = [*chart.texts, *(Text(*one.label, BLACK, 0.047, True) for one in chart.handles)]
    shapes = []
    for across, up, radius, name, color in discs:
        rim = complex(across, up) + radius * _CIRCLE
        shapes.append({x.name: rim.real, y.name: rim.imag, "color": color or "#ffffff"})
        texts.append(Text(across, up, name, "#ffffff" if color else BLACK, radius, bool(color)))
    if shapes:
        yield hv.Polygons(shapes, [x, y], "color"), "discs"
    if rows := [(*one[:-1], "bold" if one.bold else "normal") for one in texts]:
        yield hv.Labels(rows, [x, y], ["text", "color", "size", "weight"]), "texts", chart


def _parts(chart: Chart) -> Iterator[_Part]:
    """From the back to the front, in the order of the page's layers."""
    x, y = dimension(chart.x, "x"), dimension(chart.y, "y")
    regions, labels, series = chart.marks()
    if chart.message:
        yield hv.Labels([(0.5, 0.5, textwrap.fill(chart.message, 48))], [x, y], "text"), "labels"
    if chart.cells and chart.shading:
        value = dimension(Axis(chart.shading.label, 0, 1), "value")
        yield hv.HeatMap([cell[:3] for cell in chart.cells], [x, y], value), "cells", chart.shading
    if boxes := [(one.left, one.bottom, one.right, one.top, one.color) for one in regions]:
        yield hv.Rectangles(boxes, [x, y, "right", "top"], "color"), "regions"
    yield from (_series_part(one, x, y) for one in series if one.kind == "area")
    if labels:
        yield hv.Labels(list(map(tuple, labels)), [x, y], "text"), "labels"
    if chart.current is not None:
        yield hv.VLine(chart.current, kdims=[x, y]), "upright"
    for one in series:
        if one.error is not None:
            yield hv.ErrorBars(one.points(), x, [y, "standard_error"]), "bars", one
    yield from (_series_part(one, x, y) for one in series if one.kind != "area")
    yield from _parts_over(chart, x, y)


def overlay_of(chart: Chart, backends: Iterable[str] = tuple(BACKENDS)) -> Any:
    """Setting the options takes most of the time, so a caller in a hurry names only the backend that it needs."""
    # With `framewise`, the axes follow the data within a DynamicMap.
    overlay = hv.Overlay([_styled(backends, *part, framewise=True) for part in _parts(chart)])
    return _styled(backends, overlay, "frame", chart)


def layout_of(charts: Sequence[Chart]) -> Any:
    stacked = any(on_paper.is_wide(chart) and not chart.bars for chart in charts)
    layout = hv.Layout([overlay_of(chart) for chart in charts]).cols(1 if stacked else 2)
    return _styled(BACKENDS, layout, "layout", len(charts) if stacked else 0)
