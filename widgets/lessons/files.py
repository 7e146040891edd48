"""Finds the lessons in `assets/lessons` and in NRCAL_LESSONS, and names them."""

import math
import os
import re
from collections.abc import Hashable
from functools import lru_cache
from pathlib import Path

from ..text import ASSETS
from .reader import Lesson, read_lesson

FOLDER = ASSETS / "lessons"
# The lessons of release 0.2. An own lesson of one of these names is NAME-own, and any other keeps its name for good.
FIRST_LESSONS = (
    "reciprocity",
    "power",
    "sides",
    "hot-amplifier",
    "fitting",
    "slp",
    "back-off",
    "predistortion",
    "real-array",
)
_published: dict[str, Lesson] = {}


def _place(path: Path) -> tuple[float, str]:
    number = re.match(r"\d+", path.stem)
    return int(number[0]) if number else math.inf, path.name


def _named(folder: str | Path | None, taken: set[str], suffix: str) -> dict[str, Path]:
    """A leading number orders the files, and is no part of the name."""
    paths: dict[str, Path] = {}
    # macOS leaves a hidden ._NAME beside each file on a stick or in a zip, and editors leave hidden copies.
    for path in sorted(Path(folder).glob("[!.]*.[mM][dD]"), key=_place) if folder else ():
        name = re.sub(r"^\d+[-_ ]", "", path.stem)
        while name in taken or name in paths:
            name += suffix
        paths[name] = path
    return paths


def _own_paths() -> dict[str, Path]:
    return _named(os.environ.get("NRCAL_LESSONS"), set(FIRST_LESSONS), "-own")


def _stamp(folder: str | Path | None) -> tuple[Hashable, ...]:
    try:
        files = list(os.scandir(folder)) if folder else []
        return str(folder), *sorted((one.name, one.stat().st_mtime_ns, one.stat().st_size) for one in files)
    except OSError:  # an editor is replacing a file, or the folder is gone
        return (object(),)


def lessons_stamp() -> Hashable:
    """It changes whenever a lesson's file or a picture beside it does."""
    return _stamp(FOLDER), _stamp(os.environ.get("NRCAL_LESSONS"))


@lru_cache(2)
def _lessons_as_of(stamp: Hashable) -> tuple[dict[str, Lesson], list[str]]:
    lessons, faults = {}, []
    own = _own_paths()
    for name, path in (_named(FOLDER, set(own), "-bundled") | own).items():
        try:
            lessons[name] = read_lesson(path)
        except ValueError as fault:
            faults.append(str(fault))
    return lessons, faults


def read_lessons() -> tuple[dict[str, Lesson], list[str]]:
    """The lessons by name, and a message for each faulty file."""
    return (_published, []) if _published else _lessons_as_of(lessons_stamp())


def fix_lessons(lessons: dict[str, Lesson]) -> None:
    """For a site, whose lessons were read and checked when it was published."""
    _published.update(lessons)


def own_lessons() -> dict[str, Lesson]:
    own = _own_paths()
    return {name: lesson for name, lesson in read_lessons()[0].items() if name in own}
