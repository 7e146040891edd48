"""Plans what a published course needs, and records it on all cores."""

import os
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, as_completed
from dataclasses import replace
from typing import Any, NamedTuple

from threadpoolctl import threadpool_limits
from tqdm import tqdm

from nrcal.errors import shown
from nrcal.evaluation.studies.workers import process_pool
from nrcal.views.frame import last_frame
from nrcal.views.options import offer_plugins
from nrcal.views.table import VIEWS

from ..display.messages import PageFrame, state_message
from ..display.reading import list_of_lessons
from ..lessons.files import read_lessons
from ..lessons.reader import Lesson, Step
from ..lessons.steps import answered, enter_step, is_waiting, step_of, successor_of
from ..session.checker import findings_of
from ..session.compose import first_frame, frames
from ..state.address import VERSION as LINK_VERSION
from ..state.address import texts_of
from ..state.state import State
from .positions import Positions, positions_of
from .recorder import recorded_message, recording_of, states_at

_SLOW_VIEWS = ("map", "figures")
_FRAMES_AT_ONCE = 7  # neighbours share their stages, but an interrupt waits for a whole portion


class Part(NamedTuple):
    """One side of a step: before its answer, or after it."""

    key: str
    place: str
    state: State
    positions: Positions
    solution: dict[str, str]
    following: dict[str, str] | None  # the next lesson among those that are published


def chosen_lessons(only: Sequence[str]) -> dict[str, Lesson]:
    lessons, faults = read_lessons()
    unknown = [name for name in only if name not in lessons]
    if faults and (unknown or not only):
        raise ValueError("\n".join(faults))
    if unknown:
        raise ValueError(f"--only takes names from {', '.join(lessons)}, not {shown(unknown[0])}.")
    return {name: lesson for name, lesson in lessons.items() if not only or name in only}


def _check(lessons: dict[str, Lesson]) -> None:
    """A student at home cannot tell the lecturer that a step is broken, so that must show here."""
    faults, doubts = findings_of(lessons)
    if faults:
        raise ValueError("\n".join([*faults, *doubts]))
    for doubt in doubts:
        print(doubt, file=sys.stderr)


def _parts_of_step(name: str, number: int, step: Step, following: dict[str, str] | None) -> Iterator[Part]:
    entered = enter_step(State(), name, number)[0]
    first, key = first_frame(entered), f"{name}/{number}"
    after = answered(entered, 0)[0] if step.choices or step.goals else entered
    limits = first_frame(after).limits
    try:
        positions = positions_of(step.controls, [entered, after] if step.goals else [after], limits)
    except ValueError as fault:
        raise ValueError(f"{step.place}: {fault}") from None
    if step.choices:
        has_users = "1" in step.shown_before and bool(first.charts and first.charts[0].handles)
        dragged = positions_of(["directions"] if has_users else [], [entered], {})
        yield Part(f"{key}/before", step.place, entered, dragged, {}, following)
    solution = {control: texts_of(after)[control] for control in step.controls if step.goals}
    yield Part(f"{key}/after", step.place, entered if step.goals else after, positions, solution, following)


def _parts(lessons: dict[str, Lesson]) -> Iterator[Part]:
    for place, (name, lesson) in enumerate(lessons.items(), 1):
        following = next(({"name": one, "title": lessons[one].title} for one in list(lessons)[place:]), None)
        for number, step in enumerate(lesson.steps, 1):
            yield from _parts_of_step(name, number, step, following if number == len(lesson.steps) else None)


def _record(part: Part, start: int) -> list[dict[str, Any]]:
    """In a worker process."""
    offer_plugins()
    messages, step = [], step_of(part.state)
    parts_shown = step.shown_before if is_waiting(part.state) else step.shown or ["cards"]
    with_headline = "cards" in parts_shown
    with threadpool_limits(1):
        for state in states_at(part.state, part.positions)[start : start + _FRAMES_AT_ONCE]:
            try:
                frame = last_frame(frames(state, with_headline))
            except ValueError as fault:
                raise ValueError(f"{part.place}: {fault}") from None
            frame = replace(frame, lesson={**(frame.lesson or {}), "following": part.following})
            messages.append(recorded_message(frame, part.positions))
    return messages


def _recorded(parts: list[Part]) -> dict[str, list[dict[str, Any]]]:
    sizes = {part.key: len(states_at(part.state, part.positions)) for part in parts}
    portions = [(part, start) for part in parts for start in range(0, sizes[part.key], _FRAMES_AT_ONCE)]
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    pool = process_pool(min(cores, len(portions)))
    try:
        futures = [pool.submit(_record, *portion) for portion in portions]
        with tqdm(total=sum(sizes.values()), unit="frame", smoothing=0) as bar:
            for future in as_completed(futures):
                bar.update(len(future.result()))
    except BrokenExecutor:
        raise ValueError("A worker process died, perhaps for lack of memory. Nothing was written.") from None
    finally:
        pool.shutdown(cancel_futures=True)
    messages: dict[str, list[dict[str, Any]]] = {key: [] for key in sizes}
    for (part, _), future in zip(portions, futures, strict=True):
        messages[part.key] += future.result()
    return messages


def moved_steps(lessons: dict[str, Lesson]) -> dict[str, tuple[str, int]]:
    """Where the links to steps of earlier releases lead."""
    old = [one.rpartition("/") for lesson in lessons.values() for step in lesson.steps for one in step.formerly]
    return {f"{name}/{step}": successor_of(name, int(step)) for name, _, step in old if step.isdecimal()}


def record_course(lessons: dict[str, Lesson]) -> dict[str, dict[str, Any]]:
    """The recordings by their keys."""
    offer_plugins()
    _check(lessons)
    parts = list(_parts(lessons))
    messages = _recorded(parts)
    found = {part.key: recording_of(part.state, part.positions, messages[part.key], part.solution) for part in parts}
    for frame in (PageFrame(html=list_of_lessons(lessons), view="lessons"), first_frame(State(view="glossary"))):
        found[frame.view] = recording_of(State(view=frame.view), {}, [frame.message])
    return found


def record_views() -> dict[str, dict[str, Any]]:
    """The quick views at the opening settings, for a live site to show while its model loads."""
    found = {}
    for view in [name for name in (*VIEWS, "lab") if name not in _SLOW_VIEWS]:
        recording = recording_of(state := State(view=view), {}, [last_frame(frames(state)).message])
        words = {name: state_message(state)[name] for name in ("training", "idle", "all_idle")}
        found[view] = recording | {"values": recording["values"] | {"v": str(LINK_VERSION)}, "words": words}
    return found
