"""The dashboard. Run it with `panel serve app.py` or `nrcal serve`."""

from widgets.server.page import build_page

build_page().servable(title="nrcal: reciprocity calibration", location=False)
