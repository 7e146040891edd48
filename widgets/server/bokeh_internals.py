"""All that the server relies on beyond Bokeh's public interface. docs/architecture.md says what for."""

import json
import time
from collections.abc import Callable
from typing import Any

from bokeh.document.events import MessageSentEvent
from bokeh.server.views.root_handler import RootHandler
from bokeh.settings import settings
from bokeh.util.token import generate_jwt_token, get_session_id, get_token_payload
from tornado.web import RequestHandler

CHANNEL = "nrcal"


class Channel:
    """Bokeh's document messages, as JSON text. They need no script of Panel's, and keep their order on any threads."""

    def __init__(self, document: Any) -> None:
        self._document = document

    def listen(self, receive: Callable[[dict[str, Any]], None]) -> None:
        self._document.on_message(CHANNEL, lambda text: receive(json.loads(text)))

    def show(self, message: dict[str, Any]) -> None:
        text = json.dumps(message, separators=(",", ":"), allow_nan=False)
        self._document.callbacks.trigger_on_change(MessageSentEvent(self._document, CHANNEL, text))

    def soon(self, callback: Callable[[], None]) -> None:
        """Bokeh destroys a document some time before it tells us so. Until then, callbacks are dropped."""
        try:
            # This fails first. A failure within the next call would leave the dead document as Bokeh's current one.
            self._document.callbacks.change_callbacks()
            self._document.add_next_tick_callback(callback)
        except Exception:
            if self._document.session_context is not None:
                raise


def slim_token(token: Any) -> str:
    """The session's token without the visitor's cookies, headers and query, which the page does not need.

    The token travels in a header of the socket's request, and proxies refuse long headers.
    """
    if not token:  # a page that is rendered without a session
        return ""
    lifetime = int(get_token_payload(token)["session_expiry"] - time.time())
    empty: dict[str, Any] = {"headers": {}, "cookies": {}, "arguments": {}}
    is_signed = "." in token
    return generate_jwt_token(get_session_id(token), settings.secret_key_bytes(), is_signed, empty, lifetime)


def _redirect(handler: RequestHandler, url: str, *arguments: Any, **options: Any) -> None:
    if handler.request.query and "?" not in url:
        url += f"?{handler.request.query}"
    RequestHandler.redirect(handler, url, *arguments, **options)


def keep_query_in_redirect() -> None:
    """Panel's redirect from `/` to the app drops a link's settings, and an app cannot add a route of its own."""
    RootHandler.redirect = _redirect
