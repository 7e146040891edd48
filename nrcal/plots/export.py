"""Charts as SVG, PDF or PNG, through HoloViews' Matplotlib backend."""

import io
from collections.abc import Sequence

import holoviews as hv
import matplotlib as mpl
from matplotlib.figure import Figure

from ..views.charts.chart import Chart
from .elements import overlay_of
from .on_paper import COLUMN_INCHES, RC, is_wide, shape

_DPI = 300


def _inches_high(chart: Chart, width: float) -> float:
    frame = (width - 0.6) / shape(chart)
    return min(frame, 4.5) + 0.75 + 0.1 * len(chart.legend)


def picture(charts: Sequence[Chart], kind: str) -> bytes:
    """One chart fills a column, and several fill two. `kind` is svg, pdf or png."""
    columns = 2 if len(charts) > 1 and not any(map(is_wide, charts)) else 1
    width = COLUMN_INCHES * (2 if any(map(is_wide, charts)) else 1)
    heights = [
        max(_inches_high(chart, width) for chart in charts[first : first + columns])
        for first in range(0, len(charts), columns)
    ]
    stream = io.BytesIO()
    with mpl.rc_context(RC):
        # A figure of our own keeps pyplot, and so any window system, out of a server's threads.
        figure = Figure((width * columns, sum(heights)), layout="constrained")
        grid = figure.add_gridspec(len(heights), columns, height_ratios=heights)
        for index, chart in enumerate(charts):
            hv.renderer("matplotlib").get_plot(overlay_of(chart), fig=figure, axis=figure.add_subplot(grid[index]))
        figure.savefig(stream, format=kind, dpi=_DPI)
    return stream.getvalue()
