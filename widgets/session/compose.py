"""A view's frames, with the headline, the pinned curves and the lesson around them."""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from nrcal.errors import Unavailable
from nrcal.steps import completed
from nrcal.style import FAINT, Style
from nrcal.views.charts.chart import Axis, Chart, Series, empty_chart, y_values
from nrcal.views.frame import Frame, Steps

from ..display.headline import Headline, cards_html
from ..lessons.evidence import with_evidence
from ..lessons.panel import lesson_panel
from ..lessons.steps import earlier_state, step_of
from .navigation import VIEWS
from .state import State

_EARLY_SHARE, _HEADLINE_SHARE = 0.1, 0.3  # of the progress bar
_EARLIER = Series(Style("Pale: before the change", FAINT), [], [])
_LINK_LACKS_CURVE = "A link cannot carry the measured amplifier. To share it, save the scenario file."


def _view_steps(state: State) -> Steps:
    try:
        yield from VIEWS[state.view].draw(state.scene)
    except Unavailable as refusal:
        yield Frame([empty_chart("No result at this setting", str(refusal))])


def _next_frame(steps: Steps, may_be_coarse: bool = False) -> Generator[float, None, Frame]:
    while not isinstance(step := next(steps), Frame) or (step.is_coarse and not may_be_coarse):
        yield 0.0
    return step


def _with_pinned(chart: Chart, pinned: Chart, /) -> Chart:
    if (chart.x.label, chart.y.label) != (pinned.x.label, pinned.y.label) or chart.message:
        return chart
    faint = [
        one._replace(faint=True, source=f"pinned {one.source}".strip()) for one in pinned.series if one.kind == "line"
    ]
    x, y = chart.x, chart.y
    if not y.log and not y.holds(pinned.y):
        y = pinned.y if pinned.y.holds(y) else Axis.around(y.label, y_values([*faint, *chart.series]))
    return replace(chart, series=[*faint, *chart.series], x=pinned.x if pinned.x.holds(x) else x, y=y)


def _is_same(one: Series, other: Series) -> bool:
    """Two drawings of one curve may differ by a point, as each passes through its own setting."""
    if (one.style, one.kind) != (other.style, other.kind):
        return False
    first, second = (set(zip(series.x, np.nan_to_num(series.y), strict=True)) for series in (one, other))
    return len(first - second) <= (len(first) > 3)


def _with_earlier(chart: Chart, earlier: Chart, /) -> Chart:
    """In a lesson. Only what has moved is drawn again, and only where both have the same scale."""
    if chart.bars or (chart.bare and chart.labels != earlier.labels):
        return chart
    moved = [one for one in earlier.series if one.style.label and not any(_is_same(one, new) for new in chart.series)]
    found = _with_pinned(chart, replace(earlier, series=moved))
    return found if len(found.series) == len(chart.series) else replace(found, series=[*found.series, _EARLIER])


def first_frame(state: State) -> Frame:
    return completed(_next_frame(frames(state)))


def frames(state: State, with_headline: bool = True) -> Steps:
    view, headline = VIEWS[state.view], Headline(state)
    view = view._replace(headline=view.headline and with_headline)
    formula, simulation = state.options.methods
    if view.headline:
        yield from headline.compute(formula)
    steps = _view_steps(state)
    first = yield from _next_frame(steps, may_be_coarse=True)
    pinned, compared = Frame(), _with_pinned
    if view.pinnable and state.pinned is not None:
        yield from headline.compute_pinned(state.pinned)
        pinned = yield from _next_frame(_view_steps(state._replace(settings=state.pinned)))
    elif state.lesson and step_of(state).shown and (earlier := earlier_state(state)):
        pinned, compared = (yield from _next_frame(_view_steps(earlier))), _with_earlier
    lesson = lesson_panel(state)

    def dressed(frame: Frame) -> Frame:
        charts = frame.charts
        if len(pinned.charts) >= len(charts):
            charts = [compared(*pair) for pair in zip(charts, pinned.charts, strict=False)]
        if state.lesson:
            charts = with_evidence(charts, state)
        notes = [*frame.notes, *headline.notes()]
        if state.settings.amplifier == "measured":
            notes.append(_LINK_LACKS_CURVE)
        html = headline.html() if view.headline else cards_html(frame.cards)
        return replace(frame, charts=charts, notes=list(dict.fromkeys(notes)), headline=html, lesson=lesson)

    if first.is_coarse:
        yield dressed(first)
        first = yield from _next_frame(steps)
    # The headline's simulation waits for the view's second frame, so that first markers come early.
    yield dressed(latest := first)
    for step in steps:
        if isinstance(step, Frame):
            yield dressed(latest := step)
            break
        yield _EARLY_SHARE * step
    if view.headline:
        yield from (_EARLY_SHARE + _HEADLINE_SHARE * done for done in headline.compute(simulation))
        yield dressed(latest)
    start = _EARLY_SHARE + _HEADLINE_SHARE if view.headline else 0
    for step in steps:
        yield dressed(step) if isinstance(step, Frame) else start + (1 - start) * step
