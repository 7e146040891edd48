"""The page, a notebook and a saved file draw the same things. The last two are read from the finished figures."""

import io
import json
import subprocess
import sys
from dataclasses import replace

import holoviews as hv
import numpy as np
import pytest
from bokeh import models
from matplotlib import collections
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.image import imread

import nrcal
from nrcal.model.scenario import DEFAULTS, changed
from nrcal.plots.elements import overlay_of
from nrcal.plots.export import picture
from nrcal.plots.public import charts_of
from nrcal.style import BLACK, BLUE, DASHES, RED, Style
from nrcal.views.charts.chart import Axis, Chart, Label, Region, Series
from nrcal.views.frame import last_frame
from nrcal.views.options import OPTIONS, options_from
from nrcal.views.scene import Scene
from nrcal.views.table import VIEWS
from widgets.display.plot_layers import layers_of

AWKWARD = Chart(
    "Gaps, zeros on a log axis, an unknown error and a pinned curve",
    "",
    Axis("x", 0, 4),
    Axis("y", 0.01, 10, log=True),
    [
        Series(Style("A", BLUE, marker="square"), [1, 2, 3, 4], [0, 1, np.nan, 2], "markers", [0, 3, 1, np.nan]),
        Series(Style("A", BLUE, "dashed"), [1, 2, 3, 4], [0, 1, np.nan, 2], faint=True, width=2),
        Series(Style("", RED), [1, 2, 3], [0, 5, 0], "area"),
    ],
    current=2,
    regions=[Region(0, 1, 0.01, 10, RED, "")],
    labels=[Label(1, 1, "Here")],
)


def charts_in(view, **options):
    settings = changed(DEFAULTS, antennas=16, users=2, trials=20)
    return last_frame(VIEWS[view].draw(Scene(settings, options_from({"map_size": 3, "figure": 4, **options})))).charts


@pytest.fixture(params=["awkward", *VIEWS])
def charts(request, data, monkeypatch):
    monkeypatch.setattr("param.parameterized.warnings_as_exceptions", True)  # HoloViews would only log a failed hook
    if request.param == "awkward":
        return [AWKWARD]
    if request.param == "array":
        return charts_of(nrcal.calibrate(data / "formats/capture-1.csv"))
    if request.param == "pilots":
        return [chart for stage in OPTIONS["pilot_stage"].choices for chart in charts_in("pilots", pilot_stage=stage)]
    return charts_in(request.param, schemes="linear_rc,joint_nrc")


def plain(value):
    """Comparable, with None for a gap."""
    if isinstance(value, str) or value is None:
        return value
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(part) for part in value]
    return None if np.isnan(value) else float(f"{value:.8g}") + 0


def on_page(chart):
    layers = json.loads(json.dumps(layers_of(chart), allow_nan=False))

    def rows(layer, *names):
        return list(zip(*(layers[layer][name] for name in names), strict=True))

    return {
        "boxes": rows("cells", "left", "right", "bottom", "top", "fill_color"),
        "areas": [
            (min(xs), max(xs), min(ys), max(ys), color) for xs, ys, color in rows("areas", "xs", "ys", "fill_color")
        ],
        "labels": rows("labels", "x", "y", "text"),
        "bars": rows("bars", "x0", "y0", "y1", "line_color"),
        "points": rows("dots", "x", "y", "fill_color", "fill_alpha")
        + [(*row, 1) for row in rows("markers", "x", "y", "fill_color")],
        "lines": rows("lines", "xs", "ys", "line_color", "line_alpha", "line_width", "line_dash"),
    }


def drawn_axes(chart, inches=5):
    figure = Figure((inches, inches))
    hv.renderer("matplotlib").get_plot(overlay_of(chart, ["matplotlib"]), fig=figure, axis=figure.add_subplot())
    figure.set_size_inches(inches, inches)
    figure.draw_without_rendering()
    return figure.axes[0]


def on_paper(chart):
    axes, found = drawn_axes(chart), {name: [] for name in ("boxes", "areas", "labels", "bars", "points", "lines")}
    found["labels"] = [(*one.get_position(), one.get_text()) for one in axes.texts]
    for one in sorted([*axes.lines, *axes.collections], key=lambda artist: artist.zorder):
        if isinstance(one, collections.PathCollection):
            look = to_hex(one.get_facecolor()[0]) if len(one.get_offsets()) else "", one.get_alpha() or 1
            found["points"] += [(*at, *look) for at in np.ma.compress_rows(np.ma.masked_invalid(one.get_offsets()))]
        elif isinstance(one, collections.LineCollection):
            ends = [(x, low, high) for (x, low), (_, high) in one.get_segments() if low < high]
            found["bars"] += [
                (x, low if low > 0 or not chart.y.log else chart.y.low, high, to_hex(one.get_color()[0]))
                for x, low, high in ends
            ]
        elif isinstance(one, collections.QuadMesh):
            corners, colors = one.get_coordinates(), one.to_rgba(one.get_array())
            for up, across in ((cell.y, cell.x) for cell in chart.cells):
                (left, bottom), (right, top) = corners[up, across], corners[up + 1, across + 1]
                found["boxes"].append((left, right, bottom, top, to_hex(colors[up, across])))
        elif isinstance(one, collections.PatchCollection):
            for path, color in zip(one.get_paths(), one.get_facecolor(), strict=True):
                (left, bottom), (right, top) = path.vertices.min(axis=0), path.vertices.max(axis=0)
                found["areas" if color[3] < 1 else "boxes"].append((left, right, bottom, top, to_hex(color)))
        elif one.get_transform() != axes.transData:
            found["bars"].append((one.get_xdata()[0], *axes.get_ylim(), one.get_color()))
        elif one.get_linestyle() != "None":
            dashes = [length * 2 / 1.1 for length in one._dash_pattern[1] or ()]
            found["lines"].append(
                (*one.get_data(), one.get_color(), one.get_alpha(), one.get_linewidth() * 2 / 1.1, dashes)
            )
    return found


def in_notebook(chart):
    figure = hv.render(overlay_of(chart, ["bokeh"]), "bokeh")
    found = {"labels": [], "points": [], "lines": []}
    for renderer in figure.renderers:
        glyph = getattr(renderer, "glyph", None)
        if not isinstance(glyph, models.Text | models.Scatter | models.Line):
            continue
        data = renderer.data_source.data
        x, y = (data[getattr(side, "field", side)] for side in (glyph.x, glyph.y))
        if isinstance(glyph, models.Text):
            found["labels"] += zip(x, y, data["text"], strict=True)
        elif isinstance(glyph, models.Line):
            found["lines"].append((x, y, glyph.line_color, glyph.line_alpha, glyph.line_width, glyph.line_dash))
        else:
            found["points"] += [
                (*at, glyph.fill_color, glyph.fill_alpha) for at in zip(x, y, strict=True) if np.isfinite(at[1])
            ]
    return found


def test_every_chart_has_the_pages_marks_in_the_pages_order(charts):
    assert charts
    for whole in charts:
        chart = replace(whole, texts=(), spots=(), handles=())  # the page lays these over its plot
        expected = on_page(chart)
        assert any(expected.values())
        for draw in (on_paper, in_notebook):
            for name, rows in draw(chart).items():
                assert plain(rows) == plain(expected[name]), (chart.title, draw.__name__, name)


def test_the_page_draws_awkward_values_where_they_belong():
    found = on_page(AWKWARD)
    assert found["points"] == [(1, 0.01, BLUE, 1), (2, 1, BLUE, 1), (4, 2, BLUE, 1)]
    assert found["bars"][1:] == [(2, 0.01, 4, BLUE)]
    assert found["lines"] == [([1, 2, 3, 4], [0.01, 1, None, 2], BLUE, 0.3, 4, list(DASHES["dashed"]))]
    assert found["areas"] == [(1, 3, 0.01, 5, RED)]


@pytest.mark.parametrize(("position", "inches"), [(0, 4), (1, 4), (2, 9)])
def test_printed_words_keep_their_colour_size_and_weight(position, inches):
    chart = replace(charts_in("pilots")[position], labels=())
    expected = [(one.text, one.color, one.size, "bold" if one.bold else "normal") for one in chart.texts]
    for number, spot in enumerate(chart.spots, 1):
        expected.append((str(number), *(("#ffffff", 0.6, "bold") if spot.option else (BLACK, 0.6, "normal"))))
    axes = drawn_axes(chart, inches)
    points = axes.bbox.width / axes.figure.dpi * 72 / chart.x.high  # in a unit of the picture
    saved = [(one.get_text(), one.get_color(), one.get_size() / points, one.get_weight()) for one in axes.texts]
    assert plain(saved) == plain(expected)
    figure = hv.render(overlay_of(chart), "bokeh")
    glyph, data = figure.renderers[-1].glyph, figure.renderers[-1].data_source.data
    colors, sizes, weights = (
        data[one.field] for one in (glyph.text_color, glyph.text_font_size, glyph.text_font_style)
    )
    points = 0.75 * figure.frame_width / chart.x.high
    in_whole_points = [(text, color, f"{round(size * points)}pt", weight) for text, color, size, weight in expected]
    assert list(zip(data["text"], colors, sizes, weights, strict=True)) == in_whole_points


@pytest.mark.parametrize("view", ["pilots", "beams"])
def test_a_saved_picture_has_the_discs_that_the_page_lays_over_it(view):
    chart = charts_in(view)[0]
    discs = [(*np.add(box[0:3:2], box[1:4:2]) / 2, box[4]) for box in on_paper(chart)["boxes"]]
    assert discs
    assert plain(discs) == plain([(one.x, one.y, one.color or "#ffffff") for one in (*chart.handles, *chart.spots)])


def test_a_bare_picture_has_no_grid_in_a_notebook():
    figures = [hv.render(overlay_of(chart), "bokeh") for chart in (charts_in("pilots")[0], AWKWARD)]
    assert [(one.xgrid[0].visible, bool(one.outline_line_color)) for one in figures] == [(False, False), (True, True)]


@pytest.mark.parametrize("view", ["overview", "cost", "accuracy"])
def test_nothing_is_cut_off_at_a_saved_pictures_edge(view):
    for chart in charts_in(view):
        pixels = imread(io.BytesIO(picture([chart], "png")))
        assert min(pixels[[0, -1]].min(), pixels[:, [0, -1]].min()) == 1, chart.title


def test_the_pages_layers_need_no_plotting_library():
    code = f"import sys, {layers_of.__module__}; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert loaded & {"numpy", "panel", "holoviews", "bokeh", "matplotlib"} == {"numpy"}
