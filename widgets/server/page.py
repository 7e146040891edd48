"""The page of one visitor: the template, and the channel between its script and the session."""

from collections.abc import Callable

import panel as pn

from ..lessons.files import read_lessons
from ..lessons.opening import state_of_link
from ..session.host import Message
from ..session.session import Session
from ..state.state import State
from ..template.controls import page_template, template_variables
from .bokeh_internals import Channel, slim_token
from .files import FileDesk
from .shared_jobs import BOARD, SharedJobs, Soon
from .startup import start_up


def _first_state() -> State:
    """For the controls until the script has connected, which then sends the link itself."""
    if pn.config.reuse_sessions:  # every visitor gets the first one's HTML
        return State()
    return state_of_link(
        (name, value.decode(errors="replace")) for name, values in pn.state.session_args.items() for value in values
    )[0]


def served_session(show: Callable[[Message], None], soon: Soon) -> Session:
    return Session(show, SharedJobs(soon), lambda session: FileDesk(session, soon))


def build_page() -> pn.Template:
    start_up()
    BOARD.note_activity()
    pn.config.browser_info = False
    channel = Channel(pn.state.curdoc)
    session = served_session(channel.show, channel.soon)
    channel.listen(session.receive)
    pn.state.on_session_destroyed(lambda context: session.close())

    page = pn.Template(page_template())
    for name, value in template_variables(_first_state()).items():
        page.add_variable(name, value)
    page.add_variable("first_lesson", next(iter(read_lessons()[0]), ""))
    page.add_variable("slim_token", slim_token)
    page.add_panel("anchor", pn.Spacer())  # Panel takes a document without roots for a faulty app
    return page
