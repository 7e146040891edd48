"""The page of one visitor: the template, and the bridge between its script and the session."""

import json
from collections.abc import Callable
from functools import cache

import panel as pn
from jinja2 import Environment, Template
from panel.custom import JSComponent

from .controls import template_variables
from .session import Message, Session, state_of_link
from .startup import start_up
from .text import asset_text


class Bridge(JSComponent):
    _esm = asset_text("bridge.js")

    def __init__(self) -> None:
        super().__init__(width=0, height=0, margin=0)
        self._session_document = pn.state.curdoc
        self.receive: Callable[[Message], None] = lambda message: None

    def show(self, message: Message) -> None:
        self._send_msg(json.dumps(message, separators=(",", ":"), allow_nan=False))

    def soon(self, callback: Callable[[], None]) -> None:
        self._session_document.add_next_tick_callback(callback)

    def _handle_msg(self, data: str) -> None:
        self.receive(json.loads(data))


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
    start_up()
    pn.extension()  # without it, the page loads the scripts of every widget that Panel has
    state, faults = state_of_link(_link_texts())
    bridge = Bridge()
    session = Session(bridge, state, faults)
    bridge.receive = session.receive
    pn.state.on_session_destroyed(lambda context: session.close())

    page = pn.Template(_template())
    for name, value in template_variables(state).items():
        page.add_variable(name, value)
    page.add_panel("bridge", bridge)
    return page
