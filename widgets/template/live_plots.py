"""The four plots. HoloViews builds them once per process; each browser then only replaces their data.

They live in a document of their own, outside the server session. Keeping a copy of Bokeh's models for
each visitor would cost the server over a second per visit.
"""

from functools import cache
from typing import Any

import holoviews as hv
from bokeh.core.property.vectorization import field
from bokeh.embed import components
from bokeh.events import Tap
from bokeh.models import BoxZoomTool, CustomJS, CustomJSHover, HoverTool, Patches, ResetTool

from nrcal.plots import on_screen
from nrcal.style import AREA_ALPHA, BAR_WIDTH

from ..display.plot_layers import COLUMNS

PLOTS = 4
_BORDERS = {"left": 54, "right": 12, "top": 4, "bottom": 44}  # fixed, so the frame holds still; see style.css
_READOUT = "return nrcalReadout(lines.data, markers.data, areas.data, axis, value)"  # see scripts/plots/readout.js
_TAP = """document.dispatchEvent(new CustomEvent("nrcal:tap", {detail: {plot, x: cb_obj.x, y: cb_obj.y}}))"""


def _overlay() -> Any:
    """One element for each layer, in the order of COLUMNS. An element for each curve would paint four times slower."""
    layers = [
        hv.Rectangles([(0, 0, 1, 1)]).opts(line_color="white"),
        hv.Polygons([[(0, 0), (1, 1), (1, 0)]]),
        hv.Labels([(0, 0, "")]).opts(**on_screen.labels()),
        hv.Segments([(0, 0, 1, 1)]).opts(line_width=BAR_WIDTH),
        hv.Points([(0, 0)]).opts(line_color=None),
        hv.Path([[(0, 0), (1, 1)]]),
        hv.Points([(0, 0)]).opts(**on_screen.MARKERS),
        hv.Rectangles([(0, 0, 1, 1)]).opts(line_color=None, fill_color=None),
    ]
    return hv.Overlay(layers).opts(responsive=True, toolbar=None, show_legend=False, show_grid=True)


def _add_tools(figure: Any) -> None:
    """They need no toolbar: a drag zooms, and the card's own button resets."""
    layers = {renderer.name: renderer for renderer in figure.renderers}
    sources = {name: layers[name].data_source for name in ("lines", "markers", "areas")}
    readout = CustomJSHover(args={**sources, "axis": figure.xaxis[0]}, code=_READOUT)
    zoom = BoxZoomTool(dimensions="both")
    figure.toolbar.tools = [
        zoom,
        ResetTool(),
        HoverTool(renderers=[layers["cells"]], tooltips="@tip"),
        HoverTool(
            renderers=[layers["readout"]],
            tooltips='<div style="white-space: pre">$x{readout}</div>',
            formatters={"$x": readout},
            point_policy="follow_mouse",
        ),
    ]
    figure.toolbar.update(active_drag=zoom, active_scroll=None)
    figure.js_on_event(Tap, CustomJS(args={"plot": int(figure.name[-1])}, code=_TAP))


def _figure(name: str) -> Any:
    hv.Store.set_current_backend("bokeh")
    plot = hv.renderer("bokeh").get_plot(_overlay())
    plot.document = None  # or HoloViews would tie it to the first visitor's session
    figure = plot.state
    figure.update(name=name, title=None, **{f"min_border_{side}": size for side, size in _BORDERS.items()})
    for renderer, (layer, columns) in zip(figure.renderers, COLUMNS.items(), strict=True):
        if layer == "areas":  # HoloViews draws polygons that may have holes, which are slower
            renderer.glyph = Patches(line_color=None, fill_alpha=AREA_ALPHA)
        renderer.update(name=layer, selection_glyph=None, nonselection_glyph=None, muted_glyph=None, hover_glyph=None)
        if layer == "labels":  # the page moves them clear of each other
            columns = (*columns, "x_offset", "y_offset")
        renderer.data_source.data = {column: [] for column in columns}
        renderer.glyph.update(**{column: field(column) for column in columns if column in renderer.glyph.properties()})
    for grid, axis in ((figure.xgrid[0], figure.xaxis[0]), (figure.ygrid[0], figure.yaxis[0])):
        grid.update(axis=axis, ticker=None)
        axis.axis_label = ""
    on_screen.style_figure(figure)
    _add_tools(figure)
    return figure


@cache
def embedded_plots() -> tuple[str, tuple[str, ...]]:
    """The script that builds the plots, and the element for each."""
    script, elements = components([_figure(f"figure{index}") for index in range(PLOTS)])
    return script, tuple(elements)
