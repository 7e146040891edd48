"""A state's frames. Each stage takes the steps of the one before, and adds one thing to their frames."""

from collections.abc import Callable, Generator
from dataclasses import replace
from functools import cache, partial

from nrcal.errors import OwnCodeError, Unavailable
from nrcal.views.charts.chart import Chart, empty_chart
from nrcal.views.frame import Frame
from nrcal.work.steps import completed

from ..display.comparing import with_earlier, with_pinned
from ..display.headline import Headline, cards_html
from ..display.messages import PageFrame, PageSteps
from ..display.navigation import VIEWS
from ..lessons.evidence import with_evidence
from ..lessons.panel import lesson_panel
from ..lessons.steps import earlier_state, step_of
from ..state.state import State

_BEFORE_CARDS, _AFTER_CARDS = 0.1, 0.4  # where the cards' simulation lies in the progress bar
_IN_DOUBT = "The fit of your amplifier is in doubt, and so are these results. A note below the plots says why."
_LINK_LACKS_CURVE = "A link cannot carry the measured amplifier. To share it, save the scenario file."


def _of_view(state: State) -> PageSteps:
    notes = [_LINK_LACKS_CURVE] if state.settings.amplifier == "measured" else []
    view, curve = VIEWS[state.view], state.settings.measured_amplifier
    uses_curve = notes and (view.headline or "amplifier" in view.reads_in(state.scene).settings)
    warnings = curve.warnings if curve and uses_curve else ()
    doubt = _IN_DOUBT if warnings and state.view != "amplifier" else ""  # that view leads with the doubt itself

    def on_page(frame: Frame) -> PageFrame:
        frame = replace(frame, notes=[*warnings, *frame.notes, *notes])
        return PageFrame(**vars(frame), view=state.view, headline=cards_html(frame.cards), doubt=doubt)

    try:
        for step in view.draw(state.scene):
            yield on_page(step) if isinstance(step, Frame) else step
    except (Unavailable, OwnCodeError) as refusal:
        yield on_page(Frame([empty_chart("No result at this setting", str(refusal))]))


def formulas_frame(steps: PageSteps, progress: float = 0.0) -> Generator[float, None, PageFrame]:
    while not isinstance(step := next(steps), Frame) or step.is_coarse:
        yield progress
    return step


def _compared(steps: PageSteps, other: State, combine: Callable[[Chart, Chart], Chart]) -> PageSteps:
    behind = (yield from formulas_frame(_of_view(other))).charts
    for step in steps:
        if isinstance(step, Frame) and len(behind) >= len(step.charts):
            step = replace(step, charts=list(map(combine, step.charts, behind)))
        yield step


def _in_lesson(steps: PageSteps, state: State) -> PageSteps:
    panel = cache(partial(lesson_panel, state))  # after the view's own work, which it mostly finds in the cache
    for step in steps:
        if isinstance(step, Frame):
            has_result = not step.charts or not all(chart.message for chart in step.charts)
            step = replace(step, charts=with_evidence(step.charts, state), lesson=panel(has_result))
        yield step


def _under_cards(steps: PageSteps, state: State) -> PageSteps:
    """The cards' simulation waits for the view's second frame, so that its first markers come early."""
    headline, (formula, simulation) = Headline(state), state.options.methods
    yield from headline.compute(formula)
    if VIEWS[state.view].pinnable and state.pinned is not None:
        yield from headline.compute_pinned(state.pinned)
    drawn: list[PageFrame] = []
    for step in steps:
        yield headline.above(step) if isinstance(step, Frame) else _BEFORE_CARDS * step
        if isinstance(step, Frame) and not step.is_coarse:
            drawn.append(step)
        if len(drawn) == 2:
            break
    if drawn[-1].spread is None:
        yield from (_BEFORE_CARDS + (_AFTER_CARDS - _BEFORE_CARDS) * done for done in headline.compute(simulation))
        yield headline.above(drawn[-1])
    for step in steps:
        yield headline.above(step) if isinstance(step, Frame) else _AFTER_CARDS + (1 - _AFTER_CARDS) * step


def frames(state: State, with_headline: bool = True) -> PageSteps:
    view, steps = VIEWS[state.view], _of_view(state)
    if view.pinnable and state.pinned is not None:
        steps = _compared(steps, state._replace(settings=state.pinned), with_pinned)
    elif state.lesson and step_of(state).shown and (earlier := earlier_state(state)):
        steps = _compared(steps, earlier, with_earlier)
    if state.lesson:
        steps = _in_lesson(steps, state)
    yield from _under_cards(steps, state) if view.headline and with_headline else steps


def first_frame(state: State) -> PageFrame:
    return completed(formulas_frame(frames(state)))
