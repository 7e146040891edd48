"""Tries a lesson's steps as a student would, for the served list of lessons and for `nrcal publish`."""

from collections.abc import Generator, Hashable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from nrcal.work.steps import completed

from ..display.messages import PageFrame, PageSteps
from ..display.navigation import VIEWS
from ..lessons.expressions import Expressions
from ..lessons.files import lessons_stamp, own_lessons
from ..lessons.reader import Lesson, Step
from ..lessons.steps import answered, enter_step, step_of
from ..state.state import State
from .compose import formulas_frame, frames


class Findings(NamedTuple):
    faults: list[str]  # a student would meet a broken step
    doubts: list[str]  # the step works, but hardly as it was meant


def _faults(step: Step, state: State, panel: Mapping[str, Any]) -> list[str]:
    if panel["fault"]:
        return [panel["fault"]]
    if panel["goal"] is False and state.answer is not None:
        return step.located(["its “solution:” does not reach its “goal:” with the step's controls."])
    failed = [] if panel["holds"] else Expressions(state).failed(step.checks)
    return step.located([f"“check: {check}” does not hold at the step's own settings." for check in failed])


def _doubts(step: Step, state: State, frame: PageFrame, panel: Mapping[str, Any]) -> Iterator[str]:
    if panel["goal"] and state.answer is None:
        yield "its “goal:” holds from the start, so the student has nothing to do."
    field, count = "before" if panel["waiting"] else "show", len(frame.charts)
    has = {
        "cards": VIEWS[state.view].headline or frame.cards,
        "numbers": step.numbers,
        "picture": step.picture or step.chains,
    }
    for part in panel["shown"] or ():
        if part.isdigit() and int(part) > count:
            yield f"“{field}:” names plot {part}, but the view “{state.view}” has {count or 'none'}."
        elif not has.get(part, True):
            yield f"“{field}:” names “{part}”, but the step has none."


def _checked(name: str, number: int, progress: float) -> Generator[float, None, Findings]:
    entered, faults = enter_step(State(), name, number)
    step, states, doubts = step_of(entered), [entered], list[str]()
    if step.choices or step.goals:
        after, later_faults = answered(entered, 0)
        states, faults = [entered, after], [*faults, *later_faults]
    for state in () if faults else states:  # with a bad setting, all else would be judged at the wrong place
        try:
            frame = yield from formulas_frame(frames(state, with_headline=False), progress)
        except ValueError as problem:  # the other steps are still to be tried
            faults += step.located([str(problem)])
            continue
        assert frame.lesson is not None
        faults += _faults(step, state, frame.lesson)
        doubts += step.located(list(_doubts(step, state, frame, frame.lesson)))
    return Findings(list(dict.fromkeys(faults)), list(dict.fromkeys(doubts)))


@lru_cache(1)
def _found_as_of(stamp: Hashable) -> dict[tuple[str, int], Findings]:
    """A place for the steps' findings, which lasts until a file changes."""
    return {}


def _findings(lessons: dict[str, Lesson]) -> Generator[float, None, Findings]:
    places = [(name, number) for name, lesson in lessons.items() for number in range(1, len(lesson.steps) + 1)]
    known, found = _found_as_of(lessons_stamp()), Findings([], [])
    for done, place in enumerate(places):
        if place not in known:
            yield done / len(places)
            known[place] = yield from _checked(*place, done / len(places))
        found.faults.extend(known[place].faults)
        found.doubts.extend(known[place].doubts)
    return found


def findings_of(lessons: dict[str, Lesson]) -> Findings:
    return completed(_findings(lessons))


def checked_list(state: State) -> PageSteps:
    """The list shows at once, and its notes on the lecturer's own steps follow. The tests try the bundled ones."""
    frame = yield from formulas_frame(frames(state))
    yield frame
    faults, doubts = yield from _findings(own_lessons())
    if faults or doubts:
        yield replace(frame, notes=[*frame.notes, *faults, *doubts])
