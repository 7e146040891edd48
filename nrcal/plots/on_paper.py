"""How each part of a chart looks in Matplotlib: sized for one column of a journal."""

from typing import Any

import holoviews.plotting.mpl  # noqa: F401 (registers the backend)
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation

from ..style import AREA_ALPHA, BLACK, DASHES, DOT_ALPHA, FAINT, GREY, GRID, PINNED_ALPHA, Style
from ..views.charts.chart import Chart, Series, Shading
from .axes import Options, axis_options, shading_options

COLUMN_INCHES = 3.5
# Text stays text, and journals refuse Matplotlib's default Type 3 fonts.
RC: dict[Any, Any] = {"pdf.fonttype": 42, "svg.fonttype": "none", "font.size": 8, "axes.linewidth": 0.6}
_MARKERS = {
    "circle": "o",
    "square": "s",
    "triangle": "^",
    "inverted_triangle": "v",
    "diamond": "d",
    "hex": "H",
    "plus": "P",
    "star": "*",
}
_LINE_WIDTH, _MARKER_SIZE = 1.1, 4


def line_style(style: Style, width: float = 1) -> Any:
    """Matplotlib scales a pattern by the line's width, and the page does not."""
    return (0, tuple(length / 2 / width for length in DASHES[style.dash])) if DASHES[style.dash] else "solid"


def line(series: Series) -> Options:
    stroke = {"linestyle": line_style(series.style, series.width), "linewidth": _LINE_WIDTH * series.width}
    return {"color": series.style.color, "alpha": series.alpha, **stroke}


def markers(series: Series) -> Options:
    edge = {"edgecolors": "white", "linewidth": 0.25}
    return {"color": series.style.color, "marker": _MARKERS[series.style.marker], "s": _MARKER_SIZE**2, **edge}


def dots(series: Series) -> Options:
    return {"color": series.style.color, "s": (series.size / 2) ** 2, "alpha": DOT_ALPHA, "linewidth": 0}


def area(series: Series) -> Options:
    """While Bokeh is HoloViews' current backend, its default `color` comes along and would win over `facecolor`."""
    return {"color": series.style.color, "facecolor": series.style.color, "alpha": AREA_ALPHA, "linewidth": 0}


def bars(series: Series) -> Options:
    return {"edgecolor": series.style.color, "elinewidth": 0.7}


def cells(shading: Shading) -> Options:
    return {**shading_options(shading), "show_values": False}


def regions() -> Options:
    return {"facecolor": "color", "edgecolor": "white", "linewidth": 0.5}


def discs() -> Options:
    return {"color": "color", "edgecolor": GREY, "linewidth": 0.5}


def labels() -> Options:
    return {"color": BLACK, "size": 7}


def texts(chart: Chart) -> Options:
    def grow_with_picture(plot: Any, element: Any) -> None:
        """The picture's size is known only once the figure is laid out, so an unseen artist sets the words' then."""
        axes, sizer = plot.handles["axis"], Artist()

        def resize(renderer: Any) -> None:
            points = axes.bbox.width / renderer.points_to_pixels(1) / (chart.x.high - chart.x.low)
            for text, size in zip(plot.handles["artist"], element["size"], strict=True):
                text.set(fontsize=size * points, in_layout=False)

        for text in plot.handles["artist"][: len(chart.texts) if chart.spots else 0]:  # lines pass under these
            text.set_bbox({"color": "#f1f5f9e0", "pad": 0, "linewidth": 0})
        axes.add_artist(sizer).draw = resize

    return {"color": "color", "weight": "weight", "hooks": [grow_with_picture]}


def upright() -> Options:
    in_order = [lambda plot, _: plot.handles["annotations"][0].set_zorder(plot.zorder)]  # or it would cover curves
    return {"color": FAINT, "linewidth": 0.8, "hooks": in_order}


def _legend_entry(style: Style, kinds: set[str]) -> Any:
    if "cell" in kinds:
        return Patch(color=style.color, label=style.label)
    marker = _MARKERS[style.marker] if "markers" in kinds else "." if "dots" in kinds else ""
    dashes = line_style(style) if "line" in kinds else "none"
    return Line2D(
        [], [], lw=_LINE_WIDTH, ls=dashes, color=style.color, marker=marker, ms=_MARKER_SIZE, label=style.label
    )


def shape(chart: Chart) -> float:
    """The frame's width over its height."""
    return chart.aspect if chart.square_units else 1.45


def is_wide(chart: Chart) -> bool:
    """Whether it needs both columns."""
    return bool(chart.cells or chart.bars or chart.bare) or (chart.square_units and chart.aspect > 2)


def keep_text_plain(axes: Any, chart: Chart) -> None:
    """Matplotlib would typeset a user's text between two $ signs. Only a log axis' own numbers need that."""
    legend = axes.get_legend()
    texts = [axes.title, axes.xaxis.label, axes.yaxis.label, *axes.texts, *(legend.texts if legend else ())]
    for drawn, axis in ((axes.xaxis, chart.x), (axes.yaxis, chart.y)):
        texts += drawn.get_ticklabels() if axis.names else ()
    for text in texts:
        text.set_parse_math(False)


def frame(chart: Chart) -> Options:
    def finish(plot: Any, element: Any) -> None:
        axes = plot.handles["axis"]
        axes.set_axisbelow(True)
        axes.set_aspect("auto")  # HoloViews' own ratio goes wrong on a log axis
        axes.set_box_aspect(1 / shape(chart))
        for drawn, axis in ((axes.xaxis, chart.x), (axes.yaxis, chart.y)):
            if axis.whole:
                drawn.set_major_locator(MaxNLocator(6, integer=True))
        if not (chart.x.whole or chart.x.log or chart.x.names or chart.message or chart.bare):
            axes.locator_params("x", nbins=6)  # signed decimals would touch
        # HoloViews would list a scheme's line and its markers apart, and over the data.
        if entries := [_legend_entry(*entry) for entry in chart.legend]:
            if any(one.faint for one in chart.series):
                entries.append(Line2D([], [], lw=_LINE_WIDTH, color=BLACK, alpha=PINNED_ALPHA, label="Faint: pinned"))
            longest = max(len(style.label) for style, _ in chart.legend)
            columns = (2 if longest <= 24 else 1) * (1 + is_wide(chart))
            below = axes.transAxes + ScaledTranslation(0, 0 if chart.bare else -0.38, axes.figure.dpi_scale_trans)
            place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
            axes.legend(handles=entries, ncols=columns, frameon=False, fontsize=7, handlelength=3, **place)
        keep_text_plain(axes, chart)

    return {
        **axis_options(chart),
        "aspect": shape(chart),
        "fig_inches": COLUMN_INCHES * (1 + is_wide(chart)),
        "fig_rcparams": RC,
        "fontsize": {"title": 8 if is_wide(chart) or len(chart.title) < 50 else 7, "labels": 8, "ticks": 7},
        "gridstyle": {"grid_color": GRID},
        "show_frame": not chart.bare,
        "show_legend": False,
        "hooks": [finish],
    }


def layout(stacked: int) -> Options:
    """`stacked` counts the plots that each take a whole row."""
    height = 1.3 * COLUMN_INCHES if stacked == 1 else 3 * stacked
    return {
        "shared_axes": False,
        "fig_inches": (2 * COLUMN_INCHES, height) if stacked else COLUMN_INCHES,
        "fig_rcparams": RC,
        "sublabel_format": "",
        "hspace": 0.3,
        "vspace": 0.6,
    }
