"""Work that a server process does once."""

import gc
from functools import cache

from tornado.process import task_id

from nrcal.views.options import offer_plugins

from ..display.live_plots import embedded_plots
from ..session.compose import first_frame
from ..session.requests import whole_course
from ..session.state import State
from .bokeh_internals import keep_query_in_redirect
from .processes import end_with_parent
from .shared_jobs import BOARD


@cache
def start_up() -> None:
    """`nrcal serve` runs this before it listens. Under a bare `panel serve`, the first visit does."""
    offer_plugins()
    keep_query_in_redirect()
    end_with_parent()
    embedded_plots()
    first_frame(State())  # fills the cache for the opening view
    gc.freeze()  # scanning the libraries again would pause every visitor


def prepare_for_a_class() -> None:
    """A server with several processes is one for a class. Each computes the lessons before the students arrive."""
    if task_id() is not None:
        for request in whole_course():
            BOARD.prepare(request)
