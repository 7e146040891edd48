"""The page of one visitor: the template, four live plots, and the bridge between script and session."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import panel as pn
from bokeh.events import Tap
from bokeh.models import CustomJS
from jinja2 import Environment, Template
from panel.custom import JSComponent

from nrcal.charts.chart import Chart

from .controls import template_variables
from .live_plot import LivePlot
from .session import Message, Session, state_of_link
from .text import asset_text

PLOTS = 4
_TAP = """document.dispatchEvent(new CustomEvent("nrcal:tap", {detail: {x: cb_obj.x, y: cb_obj.y}}))"""


class Bridge(JSComponent):
    """Carries messages between the template's script and the session."""

    _esm = asset_text("bridge.js")

    def __init__(self) -> None:
        super().__init__(width=0, height=0, margin=0)
        self._early: list[Message] = []
        self._receive: Callable[[Message], None] = self._early.append

    def open(self, receive: Callable[[Message], None]) -> None:
        """Panel drops changes made before the page has loaded, so messages wait until this is called."""
        self._receive = receive
        while self._early:
            receive(self._early.pop(0))

    def _handle_msg(self, data: Message) -> None:
        self._receive(data)


class BokehScreen:
    def __init__(self, document: Any) -> None:
        self._document = document
        self.bridge = Bridge()
        self.plots = [LivePlot(f"figure{index}") for index in range(PLOTS)]
        self.plots[0].figure.js_on_event(Tap, CustomJS(code=_TAP))

    def show(self, message: Message, charts: Sequence[Chart] | None = None) -> None:
        with pn.io.hold(self._document):
            for plot, chart in zip(self.plots, charts or (), strict=False):
                plot.show(chart)
            self.bridge._send_msg(message)

    def soon(self, callback: Callable[[], None]) -> None:
        self._document.add_next_tick_callback(callback)


@cache
def _template() -> Template:
    return Environment().from_string(asset_text("template.html"))


def _link_texts() -> list[tuple[str, str]]:
    return [
        (name, value.decode(errors="replace"))
        for name, values in pn.state.session_args.items()
        if not name.startswith("bokeh-")
        for value in values
    ]


def build_page() -> pn.Template:
    pn.extension()  # without it, the page loads the scripts of every widget that Panel has
    state, faults = state_of_link(_link_texts())
    screen = BokehScreen(pn.state.curdoc)
    session = Session(screen, state, faults)
    pn.state.onload(lambda: screen.soon(lambda: screen.bridge.open(session.receive)))
    pn.state.on_session_destroyed(lambda context: session.close())

    page = pn.Template(_template())
    for name, value in template_variables(state, PLOTS).items():
        page.add_variable(name, value)
    page.add_panel("bridge", screen.bridge)
    for index, plot in enumerate(screen.plots):
        page.add_panel(f"plot{index}", pn.pane.Bokeh(plot.figure, sizing_mode="stretch_both", margin=0))
    return page
