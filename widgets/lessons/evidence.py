"""What a step does to its plots: it covers the answer, and later marks the claim."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from nrcal.errors import Unavailable
from nrcal.style import NO_RESULT, Style, two_decimals
from nrcal.views.charts.chart import Chart, Label, Region, Series

from ..state.state import State
from .expressions import FAULTS, Expressions
from .reader import Step
from .steps import as_written, is_waiting, step_of

_HALO, _HALO_SIZE = Style("", "#ffd84d"), 22
_ABOVE, _MARGIN, _NARROWEST_COVER = 0.055, 0.04, 0.1  # of an axis


def marks_of(step: Step, state: State) -> list[Label]:
    words, marks = Expressions(state), []
    for expression in step.marks:
        try:
            mark = words.value(expression)
        except Unavailable:  # the curve has a gap there
            continue
        if mark is None:
            continue
        if not isinstance(mark, tuple) or len(mark) not in (2, 3):
            raise ValueError("“mark:” takes x, y and perhaps a text, joined by commas.")
        x, y, *text = mark
        marks.append(Label(float(x), float(y), str(text[0]) if text else two_decimals(y)))
    return marks


def _marked(chart: Chart, marks: list[Label]) -> Chart:
    x, y = chart.x, chart.y
    marks = [mark for mark in marks if x.low <= mark.x <= x.high and y.low <= mark.y <= y.high]
    gap, labels = 0 if y.log else _ABOVE * (y.high - y.low), []
    for mark in marks:
        margin = 0 if x.log else min(_MARGIN * len(mark.text) / 4, 0.3) * (x.high - x.low)
        height = mark.y + gap if mark.y + 1.5 * gap < y.high else mark.y - gap
        beside = 0.0
        if mark.x == chart.current:  # off the vertical line
            beside = margin if mark.x + 2 * margin < x.high else -margin
        labels.append(Label(min(max(mark.x + beside, x.low + margin), x.high - margin), height, mark.text))
    halos = Series(_HALO, [mark.x for mark in marks], [mark.y for mark in marks], "dots", size=_HALO_SIZE)
    return replace(chart, series=[halos, *chart.series], labels=[*chart.labels, *labels]) if marks else chart


def _covered(chart: Chart, low: float, high: float) -> Chart:
    series = []
    for one in chart.series:
        x, y = np.asarray(one.x, float), np.asarray(one.y, float)
        is_known = (low <= x) & (x <= high)
        series.append(one._replace(y=np.where(is_known, y, np.nan)))
        if one.kind == "line" and is_known.sum() == 1:
            series.append(Series(one.style, x[is_known], y[is_known], "dots", size=10))
    x_axis, y_axis = chart.x, chart.y
    spans = [(x_axis.low, low), (high, x_axis.high)]
    spans = [(left, right) for left, right in spans if right - left > _NARROWEST_COVER * (x_axis.high - x_axis.low)]
    covers = [Region(*span, y_axis.low, y_axis.high, NO_RESULT, "Make your prediction first.") for span in spans]
    asks = [Label(sum(span) / 2, 0.85 * y_axis.low + 0.15 * y_axis.high, "What happens here?") for span in spans]
    return replace(chart, series=series, regions=[*chart.regions, *covers], labels=[*chart.labels, *asks])


def with_evidence(charts: Sequence[Chart], state: State) -> list[Chart]:
    """It acts on the first plot that the step shows."""
    step, waiting, charts = step_of(state), is_waiting(state), list(charts)
    positions = [int(part) - 1 for part in (step.shown_before if waiting else step.shown) if part.isdigit()]
    index = next(iter(positions), 0)
    if state.view != as_written(state).view or index >= len(charts) or charts[index].message:
        return charts
    if waiting and step.known:
        charts[index] = _covered(charts[index], *step.known)
    elif not waiting and state.options.axis == as_written(state).options.axis:
        with suppress(*FAULTS):  # the step's panel reports them
            charts[index] = _marked(charts[index], marks_of(step, state))
    return charts
