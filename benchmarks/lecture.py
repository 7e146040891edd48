"""300 students who follow the lessons on the default hardware draw."""

import asyncio
import random
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from nrcal.model.scenario import PARAMETERS
from widgets.lessons.files import read_lessons
from widgets.lessons.reader import Step

from .harness import NRCAL_SERVE, Server, served, wait_until_prepared
from .report import Row
from .visitor import Visitor, slider_position

STUDENTS, ARRIVING, SECONDS = 300, 30, 60
PAUSE = (3, 9)  # seconds between one student's clicks; a real one reads for longer
PATIENCE = 20  # seconds, after which an update counts as never finished
TRIES = 2  # positions of an exercise's sliders that a student tries before the right one


class Click(NamedTuple):
    message: dict[str, Any]
    solves: bool = False  # an exercise's goal must hold afterwards


class Wait(NamedTuple):
    seconds: float  # until the final markers
    is_move: bool  # of a slider, in an exercise


def _exercise(step: Step, chance: random.Random) -> Iterator[Click]:
    """After some tries, half of the students find the solution, and the others ask for it."""
    sliders = [PARAMETERS[name] for name in step.controls]
    for _ in range(TRIES):
        values = {slider.name: slider.to_text(slider_position(slider, chance)) for slider in sliders}
        yield Click({"action": "set", "values": values})
    found, asked = {"action": "set", "values": dict(step.then)}, {"action": "answer", "answer": 0}
    yield Click(chance.choice([found, asked]), solves=True)


def _clicks(number: int, chance: random.Random) -> Iterator[Click]:
    """The students start at different steps, so that the whole course is in use."""
    lessons = read_lessons()[0]
    course = [(name, place, step) for name in lessons for place, step in enumerate(lessons[name].steps, 1)]
    first = number % len(course)
    for name, place, step in course[first:] + course[:first]:
        yield Click({"action": "lesson", "lesson": name, "step": place})
        if step.choices:
            yield Click({"action": "answer", "answer": chance.randint(1, len(step.choices))})
        elif step.goals:
            yield from _exercise(step, chance)


async def _student(server: Server, number: int, until: float) -> list[Wait]:
    await asyncio.sleep(ARRIVING * number / STUDENTS)
    visitor, chance, waits = await Visitor.arrive(server), random.Random(number), []
    for message, solves in _clicks(number, chance):
        await asyncio.sleep(chance.uniform(*PAUSE))
        if time.monotonic() > until:
            break
        waits.append(Wait(await visitor.change_and_settle(message, PATIENCE), message["action"] == "set"))
        if solves and waits[-1].seconds < PATIENCE and not (visitor.lesson and visitor.lesson["goal"]):
            raise RuntimeError(f"{message} did not reach an exercise's goal.")
    visitor.leave()
    if visitor.alerts:
        raise RuntimeError(f"A student was told: {visitor.alerts[0]}")
    return waits


async def _waits(server: Server) -> list[Wait]:
    until = time.monotonic() + ARRIVING + SECONDS
    found = await asyncio.gather(*(_student(server, number, until) for number in range(STUDENTS)))
    return [wait for waits in found for wait in waits]


def _row(what: str, seconds: list[float], target: float) -> Row:
    median, slow = np.quantile(seconds, [0.5, 0.95])
    slowest = f"over {PATIENCE} s" if slow >= PATIENCE else f"{slow:.2f} s"
    what = f"{STUDENTS} students in the lessons: 95% of {len(seconds):,} {what}, with their final markers"
    return Row(what, f"{slowest} (median {median:.2f} s)", f"{target} s", bool(slow <= target))


def rows() -> Iterator[Row]:
    with served([*NRCAL_SERVE, "--num-procs", "2"]) as server:
        seconds = wait_until_prepared(server, 2)
        yield Row("A class server prepares the lessons after its start", f"{seconds:.0f} s", "", None)
        waits = asyncio.run(_waits(server))
    yield _row("steps and answers", [wait.seconds for wait in waits if not wait.is_move], 1)
    yield _row("slider moves in exercises", [wait.seconds for wait in waits if wait.is_move], 2)  # as for one visitor
