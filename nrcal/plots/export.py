"""Charts as SVG, PDF or PNG, through HoloViews' Matplotlib backend."""

import base64
import io
import textwrap
from collections.abc import Sequence
from html import escape

import holoviews as hv
import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from ..style import GREY
from ..views.charts.chart import Chart
from .elements import overlay_of
from .on_paper import COLUMN_INCHES, RC, is_wide, keep_text_plain, shape

_DPI = 300
_SLIDE_INCHES = 6.4, 3.6
_SLIDE_TITLE, _SLIDE_LINE = 52, 125  # characters in a line of the title, and of the settings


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
        for _ in range(4):  # a frame of fixed shape takes several passes to settle, and until then cuts off its title
            ConstrainedLayoutEngine().execute(figure)
        figure.savefig(stream, format=kind, dpi=_DPI)
    return stream.getvalue()


def figure_html(chart: Chart) -> str:
    """A picture with its caption. It needs no script, so it also shows in a notebook that has been handed in."""
    source = f"data:image/png;base64,{base64.b64encode(picture([chart], 'png')).decode()}"
    return f'<img src="{source}" alt="{escape(chart.title)}" width="400"><p>{escape(chart.caption)}</p>'


def slide(chart: Chart, settings: str) -> bytes:
    """A PNG of 1920 × 1080 pixels. It is a small figure at a high resolution, which makes the type large."""
    stream = io.BytesIO()
    with mpl.rc_context(RC):
        figure = Figure(_SLIDE_INCHES, layout="constrained")
        axes = figure.add_subplot()
        hv.renderer("matplotlib").get_plot(overlay_of(chart), fig=figure, axis=axes)
        axes.set_title(textwrap.fill(chart.title, _SLIDE_TITLE), fontsize=11, fontweight="bold")
        if not chart.square_units:
            axes.set_box_aspect(None)
        if (legend := axes.get_legend()) is not None:
            axes.legend(
                handles=legend.legend_handles, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, handlelength=3
            )
        keep_text_plain(axes, chart)
        lines = [textwrap.fill(line, _SLIDE_LINE) for line in settings.splitlines()]
        figure.supxlabel("\n".join(lines), fontsize=6.5, color=GREY)
        figure.savefig(stream, format="png", dpi=_DPI)
    return stream.getvalue()
