"""Work that a server process does once."""

import gc
import logging
import os
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from functools import cache

from threadpoolctl import threadpool_limits

from nrcal.views.frame import last_frame
from nrcal.views.options import offer_plugins

from ..display.messages import PageSteps
from ..session.compose import first_frame
from ..session.host import LOG
from ..session.tasks import Task, whole_course
from ..state.state import State
from ..template.live_plots import embedded_plots
from .admission import limit_visitors
from .bokeh_internals import keep_query_in_redirect
from .processes import end_with_parent
from .shared_jobs import BOARD

# Seconds without a visitor's move, before the lessons are worked on. The tests' many servers put that off for good.
QUIET = float(os.environ.get("NRCAL_QUIET_SECONDS", 5))


@cache
def start_up() -> None:
    """`nrcal serve` runs this before it answers. Under a bare `panel serve`, the first visit does.

    With Panel's --warm that is before the fork, which can crash Apple's Accelerate once used. So it computes nothing.
    """
    offer_plugins()
    keep_query_in_redirect()
    limit_visitors()
    end_with_parent()
    embedded_plots()
    gc.freeze()  # scanning the libraries again would pause every visitor


def _wait_for_quiet() -> None:
    while (left := QUIET - BOARD.quiet_seconds()) > 0:
        time.sleep(left)


def _when_quiet(steps: PageSteps) -> PageSteps:
    """It can pause between any two steps of the work, so visitors do not have to share the processor with it."""
    for step in steps:
        yield step
        _wait_for_quiet()


def prepare_when_quiet(tasks: Iterable[Task]) -> None:
    _wait_for_quiet()
    threadpool_limits(1)
    for task in tasks:
        with suppress(Exception):  # a faulty step is computed again for whoever opens it, and reported then
            BOARD.keep(task.key, last_frame(_when_quiet(task.steps())))
    LOG.info("The lessons are prepared.")


def compute_ahead() -> None:
    """In each process, after the fork: the opening view now, and the lessons whenever nobody needs the server."""
    LOG.setLevel(logging.INFO)
    first_frame(State())
    gc.freeze()
    BOARD.note_activity()
    threading.Thread(target=prepare_when_quiet, args=[list(whole_course())], name="nrcal-course", daemon=True).start()
