"""The state that a link opens, its lesson included."""

from collections.abc import Iterable

from ..lessons.steps import enter_step
from .address import implied_by_version, with_texts
from .state import State


def state_of_link(texts: Iterable[tuple[str, str]], start: State | None = None) -> tuple[State, list[str]]:
    """The good values of a link, and a message for each bad one."""
    start = start or State()
    texts = [(name, text) for name, text in texts if not name.startswith("bokeh-")]
    state, faults = with_texts(start, [*implied_by_version(dict(texts)), *texts])
    if state.lesson:
        try:
            entered, mistakes = enter_step(start, state.lesson, state.step)
            faults = [*faults, *mistakes]
            if "v" not in dict(texts):  # a link that the page wrote already holds the whole state
                state, _ = with_texts(entered, texts)
        except ValueError as fault:
            state, faults = state._replace(lesson="", step=1), [*faults, str(fault)]
    return state, faults
