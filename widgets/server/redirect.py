"""Panel's redirect from `/` to the app drops the query, and with it a link's settings."""

from typing import Any

from bokeh.server.views.root_handler import RootHandler
from tornado.web import RequestHandler


def _redirect(handler: RequestHandler, url: str, *arguments: Any, **options: Any) -> None:
    if handler.request.query and "?" not in url:
        url += f"?{handler.request.query}"
    RequestHandler.redirect(handler, url, *arguments, **options)


def keep_query_in_redirect() -> None:
    """A patch, because an app cannot add a route to a bare `panel serve`."""
    RootHandler.redirect = _redirect
