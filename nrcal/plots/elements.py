"""The one translation from a chart to HoloViews elements. It carries options for Bokeh and for Matplotlib."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np

from ..style import FAINT, Style, tint
from ..views.charts.chart import Axis, Chart, Series
from . import on_paper, on_screen

BACKENDS = {"bokeh": on_screen, "matplotlib": on_paper}


def dimension(axis: Axis, unnamed: str) -> Any:
    """“Rate (bit/s/Hz per user)” becomes the dimension `rate`, with that label and unit."""
    label, _, unit = axis.label.removesuffix(")").partition(" (")
    name = axis.name or re.sub(r"[^a-z0-9]+", "_", label.lower()).strip("_") or unnamed
    return hv.Dimension(name, label=label or unnamed, unit=unit or None)


class _Part(NamedTuple):
    """An element, and the function of each backend's module that gives its options."""

    element: Any
    role: str
    arguments: tuple[Any, ...]

    def styled(self, backends: Iterable[str], **more: Any) -> Any:
        for backend in backends:
            self.element.opts(**getattr(BACKENDS[backend], self.role)(*self.arguments), **more, backend=backend)
        return self.element


def _part(element: Any, role: str, *arguments: Any) -> _Part:
    return _Part(element, role, arguments)


def _series_elements(chart: Chart, series: Series, x: Any, y: Any) -> Iterator[_Part]:
    data = chart.x.drawable(series.x), chart.y.drawable(series.y)
    if series.kind == "area":
        yield _part(hv.Polygons([np.column_stack(data)], [x, y]), "area", series)
        return
    label = "" if series.faint else series.style.label
    kind = hv.Curve if series.kind == "line" else hv.Scatter
    yield _part(kind(data, x, y, label=label), series.kind, series)
    if series.error is not None:
        known = np.isfinite(data[1])
        columns = tuple(np.asarray(column)[known] for column in (*data, series.error))
        yield _part(hv.ErrorBars(columns, x, [y, "standard_error"]), "bars", series)


def _cell_elements(chart: Chart, x: Any, y: Any) -> Iterator[_Part]:
    assert chart.shading is not None
    value = dimension(Axis(chart.shading.label, 0, 1), "value")
    yield _part(hv.HeatMap([cell[:3] for cell in chart.cells], [x, y], value), "cells", chart.shading)
    yield _part(hv.Labels([(cell.x, cell.y, cell.text) for cell in chart.cells], [x, y], "text"), "labels")


def overlay_of(chart: Chart, backends: Iterable[str] = tuple(BACKENDS)) -> Any:
    """Setting the options takes most of the time, so a caller in a hurry names only the backend that it needs."""
    x, y = dimension(chart.x, "x"), dimension(chart.y, "y")
    elements = []
    if chart.message:
        elements.append(_part(hv.Labels([(0.5, 0.5, textwrap.fill(chart.message, 48))], [x, y], "text"), "labels"))
    if chart.cells:
        elements += _cell_elements(chart, x, y)
    if chart.regions:
        boxes = [(one.left, one.bottom, one.right, one.top, one.color) for one in chart.regions]
        elements.append(_part(hv.Rectangles(boxes, [x, y, "right", "top"], "color"), "steps"))
    if chart.bars:
        boxes = [(*bar.box, bar.color) for bar in chart.bars]
        elements.append(_part(hv.Rectangles(boxes, [x, y, "right", "top"], "color"), "steps"))
        texts = [(bar.x, bar.text_height(chart.y), bar.text) for bar in chart.bars]
        elements.append(_part(hv.Labels(texts, [x, y], "text"), "labels"))
    for series in chart.series:
        elements += _series_elements(chart, series, x, y)
    for handle in chart.handles:
        elements += _series_elements(
            chart, Series(Style("", handle.color), [handle.x], [handle.y], "dots", size=14), x, y
        )
    users = [one.label._replace(text=f"User {one.name}: {one.label.text}".rstrip(": ")) for one in chart.handles]
    for color in dict.fromkeys(spot.color for spot in chart.spots):
        across, up = zip(*((spot.x, spot.y) for spot in chart.spots if spot.color == color), strict=True)
        dots = Series(Style("", tint(color or FAINT, 0.6)), across, up, "dots", size=34)
        elements += _series_elements(chart, dots, x, y)
    numbers = [(spot.x, spot.y, str(number)) for number, spot in enumerate(chart.spots, 1)]
    if words := [one[:3] for one in (*chart.labels, *users, *chart.texts, *numbers)]:
        elements.append(_part(hv.Labels(words, [x, y], "text"), "labels"))
    if chart.current is not None:
        elements.append(_part(hv.VLine(chart.current, kdims=[x, y]), "upright", FAINT))
    # With `framewise`, the axes follow the data within a DynamicMap.
    overlay = hv.Overlay([part.styled(backends, framewise=True) for part in elements])
    return _part(overlay, "frame", chart).styled(backends)


def layout_of(charts: Sequence[Chart]) -> Any:
    stacked = any(on_paper.is_wide(chart) and not chart.bars for chart in charts)
    layout = hv.Layout([overlay_of(chart) for chart in charts]).cols(1 if stacked else 2)
    return _part(layout, "layout", len(charts) if stacked else 0).styled(BACKENDS)
