"""The page of one visitor: the template, and the channel between its script and the session."""

import json
from collections.abc import Callable
from functools import cache
from typing import Any

import panel as pn
from bokeh.document.events import MessageSentEvent
from jinja2 import Environment, Template

from ..display.controls import template_variables
from ..display.text import asset_text
from ..session.opening import state_of_link
from ..session.session import Message, Session
from ..session.state import State
from .startup import start_up

CHANNEL = "nrcal"


class Channel:
    """Bokeh's document messages, as JSON text. They need no script of Panel's, and keep their order on any threads."""

    def __init__(self, document: Any) -> None:
        self._document = document

    def listen(self, receive: Callable[[Message], None]) -> None:
        self._document.on_message(CHANNEL, lambda text: receive(json.loads(text)))

    def show(self, message: Message) -> None:
        text = json.dumps(message, separators=(",", ":"), allow_nan=False)
        self._document.callbacks.trigger_on_change(MessageSentEvent(self._document, CHANNEL, text))

    def soon(self, callback: Callable[[], None]) -> None:
        self._document.add_next_tick_callback(callback)


@cache
def _template() -> Template:
    return Environment().from_string(asset_text("template.html"))


def _first_state() -> State:
    """For the controls until the script has connected, which then sends the link itself."""
    if pn.config.reuse_sessions:  # every visitor gets the first one's HTML
        return State()
    return state_of_link(
        (name, value.decode(errors="replace")) for name, values in pn.state.session_args.items() for value in values
    )[0]


def build_page() -> pn.Template:
    start_up()
    pn.config.browser_info = False
    channel = Channel(pn.state.curdoc)
    session = Session(channel)
    channel.listen(session.receive)
    pn.state.on_session_destroyed(lambda context: session.close())

    page = pn.Template(_template())
    for name, value in template_variables(_first_state()).items():
        page.add_variable(name, value)
    page.add_panel("anchor", pn.Spacer())  # Panel takes a document without roots for a faulty app
    return page
