"""Reads the lessons in `assets/lessons` and in NRCAL_LESSONS. docs/teaching.md describes their format."""

import math
import os
import re
from collections import defaultdict
from collections.abc import Hashable
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from nrcal.errors import shown
from nrcal.files.source import Source, decode, open_source
from nrcal.files.versions import check_version
from nrcal.model.scenario import PARAMETERS
from nrcal.views.options import OPTIONS

from ..display.text import ASSETS

FOLDER = ASSETS / "lessons"
VERSION = 2
# In a file of format 1, a line such as "Answer: it doubles" is part of the explanation, and must stay so.
_FIELDS = {1: "set|ask|check", 2: "set|ask|check|show|before|controls|choice|answer|then|formerly"}
_FORMAT_LINE = re.compile(r"^format: *(\d+) *$", re.IGNORECASE | re.MULTILINE)
_PARTS = ("cards", "1", "2", "3", "4")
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

Changes = list[tuple[str, str]]  # named as in a link


class Step(NamedTuple):
    title: str
    changes: Changes  # from the defaults
    question: str
    checks: list[str]  # what must hold for the explanation to be true
    explanation: str
    choices: list[str]  # the student picks one before the result shows
    right: int | None  # the index of the right one
    then: Changes  # applied once the student has answered
    shown: list[str]  # the cards and the plots' positions; empty to show the whole page
    shown_before: list[str]  # the same, until the student has answered
    controls: list[str]
    formerly: list[str]  # the NAME/STEP of steps of earlier releases, whose links lead here


class Lesson(NamedTuple):
    title: str
    summary: str
    steps: list[Step]
    version: int


def _changes(lines: list[str]) -> Changes:
    words = re.sub(r"\s*=\s*", "=", " ".join(lines)).split()
    return [(name, text.rstrip(",")) for name, _, text in (word.partition("=") for word in words)]


def _step(section: str, version: int, source: Source) -> Step:
    title, *lines = section.splitlines() or [""]
    fields: dict[str, list[str]] = defaultdict(list)
    explanation, right = [], list[int]()
    for line in lines:
        if not (field := re.fullmatch(f"({_FIELDS[version]}):(.*)", line.strip(), re.IGNORECASE)):
            explanation.append(line)
            continue
        if (name := field[1].lower()) == "answer":
            name, right = "choice", [*right, len(fields["choice"])]
        fields[name].append(field[2].strip())
    if fields["choice"] and (len(right) != 1 or len(fields["choice"]) < 2):
        raise source.error(f"the step {shown(title)} needs one “answer:” and at least one “choice:”.")

    def words(name: str, allowed: tuple[str, ...] | None = None) -> list[str]:
        found = " ".join(fields[name]).replace(",", " ").split()
        if unknown := [word for word in found if allowed is not None and word not in allowed]:
            raise source.error(f"in the step {shown(title)}, “{name}:” does not know {shown(unknown[0])}.")
        return found

    return Step(
        title=title.strip(),
        changes=_changes(fields["set"]),
        question=" ".join(fields["ask"]),
        checks=fields["check"],
        explanation="\n".join(explanation),
        choices=fields["choice"],
        right=right[0] if right else None,
        then=_changes(fields["then"]),
        shown=words("show", _PARTS),
        shown_before=words("before", _PARTS),
        controls=words("controls", (*PARAMETERS, *OPTIONS)),
        formerly=words("formerly"),
    )


def read_lesson(path: Path) -> Lesson:
    source = open_source(path)
    head, *sections = re.split(r"^## +", "\n".join(decode(source).splitlines()), flags=re.MULTILINE)
    version = int(marked[1]) if (marked := _FORMAT_LINE.search(head)) else 1
    check_version(source.name, version, VERSION)
    title, _, summary = _FORMAT_LINE.sub("", head).strip().partition("\n")
    if not title.startswith("# ") or not sections:
        raise source.error("a lesson starts with “# Title” and has at least one “## Step”.")
    steps = [_step(section, version, source) for section in sections]
    return Lesson(title[2:].strip(), " ".join(summary.split()), steps, version)


def _place(path: Path) -> tuple[float, str]:
    number = re.match(r"\d+", path.stem)
    return int(number[0]) if number else math.inf, path.name


def _named(folder: str | Path | None, taken: set[str], suffix: str) -> dict[str, Path]:
    """A leading number orders the files, and is no part of the name."""
    paths: dict[str, Path] = {}
    for path in sorted(Path(folder).glob("*.md"), key=_place) if folder else ():
        name = re.sub(r"^\d+[-_ ]", "", path.stem)
        while name in taken or name in paths:
            name += suffix
        paths[name] = path
    return paths


def _stamp(folder: str | Path | None) -> tuple[Hashable, ...]:
    try:
        files = [one for one in os.scandir(folder) if one.name.endswith(".md")] if folder else []
        return str(folder), *sorted((one.name, one.stat().st_mtime_ns, one.stat().st_size) for one in files)
    except OSError:  # an editor is replacing a file, or the folder is gone
        return (object(),)


def lessons_stamp() -> Hashable:
    """It changes whenever a lesson's file does."""
    return _stamp(FOLDER), _stamp(os.environ.get("NRCAL_LESSONS"))


@lru_cache(2)
def _lessons_as_of(stamp: Hashable) -> tuple[dict[str, Lesson], list[str]]:
    lessons, faults = {}, []
    own = _named(os.environ.get("NRCAL_LESSONS"), set(FIRST_LESSONS), "-own")
    for name, path in (_named(FOLDER, set(own), "-bundled") | own).items():
        try:
            lessons[name] = read_lesson(path)
        except ValueError as fault:
            faults.append(str(fault))
    return lessons, faults


def read_lessons() -> tuple[dict[str, Lesson], list[str]]:
    """The lessons by name, and a message for each faulty file."""
    return _lessons_as_of(lessons_stamp())
