"""The route that `nrcal serve` adds to Panel's: `panel serve app.py --plugins widgets.routes`."""

import gzip
from functools import cache

from tornado.web import RequestHandler

from .template.scripts import bokeh_script


@cache
def _script(name: str, compressed: bool) -> bytes:
    data = bokeh_script(name)
    return gzip.compress(data) if compressed else data


class Script(RequestHandler):
    """Bokeh's scripts, compressed once. Their address holds Bokeh's version, so browsers may keep them."""

    def get(self, name: str) -> None:
        compressed = "gzip" in self.request.headers.get("Accept-Encoding", "")
        self.set_header("Content-Type", "text/javascript; charset=utf-8")
        self.set_header("Vary", "Accept-Encoding")
        self.set_header("Cache-Control", "max-age=31536000" if self.request.query else "no-cache")
        if compressed:
            self.set_header("Content-Encoding", "gzip")
        self.write(_script(name, compressed))


ROUTES: list[tuple[str, type, dict[str, str]]] = [(r"/static/js/(bokeh(?:-mathjax)?\.min\.js)", Script, {})]
