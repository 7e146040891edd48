"""Reads the lessons in `assets/lessons` and in NRCAL_LESSONS. docs/teaching.md describes their format."""

import math
import os
import re
from pathlib import Path
from typing import NamedTuple

from nrcal.files.source import decode, open_source

from ..display.text import ASSETS

FOLDER = ASSETS / "lessons"
_FIELD = re.compile(r"(set|ask|check):(.*)", re.IGNORECASE)


class Step(NamedTuple):
    title: str
    changes: list[tuple[str, str]]  # from the defaults, named as in a link
    question: str
    checks: list[str]  # what must hold for the explanation to be true
    explanation: str


class Lesson(NamedTuple):
    title: str
    summary: str
    steps: list[Step]


def _step(section: str) -> Step:
    title, *lines = section.splitlines() or [""]
    fields: dict[str, list[str]] = {"set": [], "ask": [], "check": []}
    explanation = []
    for line in lines:
        if field := _FIELD.fullmatch(line.strip()):
            fields[field[1].lower()].append(field[2].strip())
        else:
            explanation.append(line)
    words = re.sub(r"\s*=\s*", "=", " ".join(fields["set"])).split()
    changes = [(name, text.rstrip(",")) for name, _, text in (word.partition("=") for word in words)]
    return Step(title.strip(), changes, " ".join(fields["ask"]), fields["check"], "\n".join(explanation))


def read_lesson(path: Path) -> Lesson:
    source = open_source(path)
    head, *sections = re.split(r"^## +", "\n".join(decode(source).splitlines()), flags=re.MULTILINE)
    title, _, summary = head.strip().partition("\n")
    if not title.startswith("# ") or not sections:
        raise source.error("a lesson starts with “# Title” and has at least one “## Step”.")
    return Lesson(title[2:].strip(), " ".join(summary.split()), [_step(section) for section in sections])


def _place(path: Path) -> tuple[float, str]:
    number = re.match(r"\d+", path.stem)
    return int(number[0]) if number else math.inf, path.name


def read_lessons() -> tuple[dict[str, Lesson], list[str]]:
    """The lessons by name, and a message for each faulty file. A leading number orders, and is no part of the name."""
    lessons, faults = {}, []
    own = os.environ.get("NRCAL_LESSONS")
    for path in (path for folder in (FOLDER, own) if folder for path in sorted(Path(folder).glob("*.md"), key=_place)):
        name = re.sub(r"^\d+[-_ ]", "", path.stem)
        while name in lessons:
            name += "-own"
        try:
            lessons[name] = read_lesson(path)
        except ValueError as fault:
            faults.append(str(fault))
    return lessons, faults
