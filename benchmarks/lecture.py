"""300 students who follow the lessons on the default hardware draw."""

import asyncio
import random
import time
from collections.abc import Iterator

import numpy as np

from widgets.lessons.files import read_lessons

from .harness import NRCAL_SERVE, Server, last_release_served, served, wait_until_idle
from .report import Row
from .visitor import Visitor

STUDENTS, ARRIVING, SECONDS = 300, 30, 60
PAUSE = (3, 9)  # seconds between one student's clicks; a real one reads for longer
PATIENCE = 20  # seconds, after which an update counts as never finished

Course = list[list[dict[str, object]]]  # each lesson's clicks


def _course() -> Course:
    return [
        [
            click
            for step in range(1, len(lesson.steps) + 1)
            for click in ({"action": "lesson", "lesson": name, "step": step}, {"action": "answer", "answer": 1})
        ]
        for name, lesson in read_lessons()[0].items()
    ]


async def _student(server: Server, number: int, course: Course, until: float) -> list[float]:
    """The students start at different lessons, so that the whole course is in use. Each wait is for the markers."""
    await asyncio.sleep(ARRIVING * number / STUDENTS)
    visitor, chance, waits = await Visitor.arrive(server), random.Random(number), []
    first = number % len(course)
    for click in (click for lesson in course[first:] + course[:first] for click in lesson):
        await asyncio.sleep(chance.uniform(*PAUSE))
        if time.monotonic() > until:
            break
        waits.append(await visitor.change_and_settle(click, PATIENCE))
    visitor.leave()
    if visitor.alerts:
        raise RuntimeError(f"A student was told: {visitor.alerts[0]}")
    return waits


async def _waits(server: Server, course: Course) -> list[float]:
    until = time.monotonic() + ARRIVING + SECONDS
    found = await asyncio.gather(*(_student(server, number, course, until) for number in range(STUDENTS)))
    return [wait for waits in found for wait in waits]


def _slowest(waits: list[float]) -> str:
    slow = np.quantile(waits, 0.95)
    return f"over {PATIENCE} s" if slow >= PATIENCE else f"{slow:.2f} s"


def rows() -> Iterator[Row]:
    with served([*NRCAL_SERVE, "--num-procs", "2"]) as server:
        yield Row("A class server prepares the lessons after its start", f"{wait_until_idle(server):.0f} s", "", None)
        waits = asyncio.run(_waits(server, _course()))
    baseline = ""
    with last_release_served("--num-procs", "2") as earlier:
        if earlier is not None:
            baseline = f"Release 0.3.0: {_slowest(asyncio.run(_waits(earlier, _course())))}"
    what = f"{STUDENTS} students in the lessons: 95% of {len(waits):,} updates, with their final markers"
    yield Row(
        what,
        f"{_slowest(waits)} (median {np.median(waits):.2f} s)",
        "1 s",
        bool(np.quantile(waits, 0.95) <= 1),
        baseline,
    )
