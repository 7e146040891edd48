"""A chart with the curves of another setting drawn faintly behind its own."""

from dataclasses import replace

import numpy as np

from nrcal.style import FAINT, Style
from nrcal.views.charts.chart import Axis, Chart, Series, y_values

_EARLIER = Series(Style("Pale: before the change", FAINT), [], [])


def with_pinned(chart: Chart, pinned: Chart, /) -> Chart:
    if (chart.x.label, chart.y.label) != (pinned.x.label, pinned.y.label) or chart.message:
        return chart
    faint = [
        one._replace(faint=True, source=f"pinned {one.source}".strip()) for one in pinned.series if one.kind == "line"
    ]
    x, y = chart.x, chart.y
    if not y.log and not y.holds(pinned.y):
        y = pinned.y if pinned.y.holds(y) else Axis.around(y.label, y_values([*faint, *chart.series]))
    return replace(chart, series=[*faint, *chart.series], x=pinned.x if pinned.x.holds(x) else x, y=y)


def _is_same(one: Series, other: Series) -> bool:
    """Two drawings of one curve may differ by a point, as each passes through its own setting."""
    if (one.style, one.kind) != (other.style, other.kind):
        return False
    first, second = (set(zip(series.x, np.nan_to_num(series.y), strict=True)) for series in (one, other))
    return len(first - second) <= (len(first) > 3)


def with_earlier(chart: Chart, earlier: Chart, /) -> Chart:
    """In a lesson. Only what has moved is drawn again, and only where both have the same scale."""
    if chart.bars or (chart.bare and chart.labels != earlier.labels):
        return chart
    moved = [one for one in earlier.series if one.style.label and not any(_is_same(one, new) for new in chart.series)]
    found = with_pinned(chart, replace(earlier, series=moved))
    return found if len(found.series) == len(chart.series) else replace(found, series=[*found.series, _EARLIER])
