"""The state that a link opens, its lesson included."""

from collections.abc import Iterable

from ..state.address import opened, with_texts
from ..state.state import State
from .steps import answered, enter_step, leave_lessons, remembering, successor_of


def state_of_link(texts: Iterable[tuple[str, str]], start: State | None = None) -> tuple[State, list[str]]:
    """The good values of a link, and a message for each bad one."""
    start = start or State()
    texts = [(name, text) for name, text in texts if not name.startswith("bokeh-")]
    state, faults = opened(start, texts)
    if not state.lesson:
        return state, faults
    try:
        entered, mistakes = enter_step(start, *successor_of(state.lesson, state.step))
        if "v" not in dict(texts):  # a link that the page wrote already holds the whole state
            entered = entered if state.answer is None else answered(entered, state.answer)[0]
            state, _ = with_texts(entered, texts)
        state = state._replace(lesson=entered.lesson, step=entered.step)
        return state._replace(before_lesson=entered.before_lesson), [*faults, *mistakes]
    except ValueError as fault:
        return state._replace(lesson="", step=1, answer=None), [*faults, str(fault)]


def revisited(state: State, texts: Iterable[tuple[str, str]]) -> tuple[State, list[str]]:
    """After the browser's Back or Forward. Uploads are not in the address, and stay."""
    outside = leave_lessons(state) if state.lesson else state
    found, faults = state_of_link(texts, outside.reset()._replace(view="overview"))
    if not found.lesson:
        return found, faults
    return found._replace(before_lesson=remembering(outside).before_lesson), faults
