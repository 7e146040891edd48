"""Reads one lesson's file. docs/teaching.md describes the format."""

import base64
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from nrcal.calibration.schemes.table import BUILT_IN
from nrcal.errors import shown
from nrcal.files.source import open_source
from nrcal.files.versions import check_version
from nrcal.model.scenario import PARAMETERS
from nrcal.views.options import OPTIONS

from .lines import fields_and_prose, text_of
from .slips import misspelt_fields, slips_in_text, unknown_fields

VERSION = 4
# In an older file, a line such as "Answer: it doubles" or "Goal: a flat curve" is part of the explanation.
_FIELDS = {1: "set|ask|check"}
_FIELDS[2] = f"{_FIELDS[1]}|show|before|controls|choice|answer|then|formerly"
_FIELDS[3] = _FIELDS[4] = f"{_FIELDS[2]}|number|mark|known|goal|solution|chain|review"
_FORMAT_LINE = re.compile(r"^\s*format\s*[:=]\s*[\"']?v?(\d+)(?:\.0?)?[\"']?\s*$", re.IGNORECASE | re.MULTILINE)
_CORE_LINE = re.compile(r"^\s*core\s*:\s*(yes|no)\s*$", re.IGNORECASE | re.MULTILINE)
_PICTURE_LINE = re.compile(r"!\[(.*)\]\(<?(.+?)>?\)")
_PICTURE_TYPES = {".png": "png", ".jpg": "jpeg", ".jpeg": "jpeg", ".gif": "gif", ".webp": "webp", ".svg": "svg+xml"}
_LARGEST_PICTURE = 500_000  # bytes; it travels with every frame of its step
_PARTS = ("cards", "1", "2", "3", "4", "numbers", "picture")

Changes = list[tuple[str, str]]  # named as in a link


class Picture(NamedTuple):
    description: str
    url: str  # it holds the data


class Step(NamedTuple):
    title: str
    place: str  # its file and its number, for a message on a fault
    changes: Changes  # from the defaults
    question: str
    checks: list[str]  # what must hold for the explanation to be true
    explanation: str
    choices: list[str]  # the student picks one before the result shows
    right: int | None  # the index of the right one
    goals: list[str]  # an exercise has these instead, and the student moves the controls until they hold
    then: Changes  # applied once the student has answered, or has asked for an exercise's solution
    shown: list[str]  # the parts of the page; empty to show all of it
    shown_before: list[str]  # the same, until the student has answered
    known: tuple[float, ...]  # until then, the curves are drawn only between these two values of x
    numbers: list[str]
    marks: list[str]
    picture: Picture | None
    chains: list[str]  # the schemes whose place in the signal chain is drawn
    controls: list[str]
    is_review: bool  # it lists the student's missed questions
    formerly: list[str]  # the NAME/STEP of steps of earlier releases, whose links lead here

    def located(self, faults: list[str]) -> list[str]:
        return [f"{self.place}: {fault}" for fault in faults]


class Lesson(NamedTuple):
    title: str
    summary: str
    steps: list[Step]
    version: int
    is_core: bool
    doubts: list[str]  # on what may have been read wrongly


def _changes(lines: list[str]) -> Changes:
    words = re.sub(r"\s*=\s*", "=", " ".join(lines)).split()
    return [(name, text.rstrip(",")) for name, _, text in (word.partition("=") for word in words)]


def _picture(description: str, name: str, folder: Path) -> Picture:
    path = folder / unquote(name)
    if "://" in name or not path.resolve().is_relative_to(folder.resolve()):
        raise ValueError(f"the picture {shown(name)} must be a file in the lessons' folder, or in a folder within it.")
    if (kind := _PICTURE_TYPES.get(path.suffix.lower())) is None:
        raise ValueError(f"the picture {shown(name)} must end in one of {', '.join(_PICTURE_TYPES)}.")
    if len(data := open_source(path).data) > _LARGEST_PICTURE:
        raise ValueError(f"the picture {shown(name)} has over {_LARGEST_PICTURE // 1000} kB. Save it smaller.")
    return Picture(description, f"data:image/{kind};base64,{base64.b64encode(data).decode()}")


def _known(words: list[str]) -> tuple[float, ...]:
    if words and (len(words) != 2 or not all(re.fullmatch(r"-?\d+(\.\d+)?", word) for word in words)):
        raise ValueError("“known:” takes two numbers, the ends of a range on the plot's horizontal axis.")
    return tuple(sorted(map(float, words)))


def _check_kind(fields: dict[str, list[str]], answers: int) -> None:
    if fields["choice"] and (answers != 1 or len(fields["choice"]) < 2):
        raise ValueError("it needs one “answer:” and at least one “choice:”.")
    is_exercise = fields["goal"] or fields["solution"]
    if is_exercise and not all(fields[name] for name in ("goal", "solution", "controls")):
        raise ValueError("an exercise needs “goal:”, “solution:” and “controls:”.")
    if is_exercise and (fields["choice"] or fields["then"]):
        raise ValueError("an exercise takes no “choice:”, “answer:” or “then:”.")
    if not all(":" in number for number in fields["number"]):
        raise ValueError("“number:” takes a label, a colon and a value, as in “number: Rate: {{ ideal() }}”.")


def _field_line(version: int) -> re.Pattern[str]:
    # A space before the colon is French typography. Up to format 2, such a line is prose.
    colon = r"\s*:" if version >= 3 else ":"
    return re.compile(f"({_FIELDS[version]}){colon}(.*)", re.IGNORECASE)


def _slips_in_head(lines: list[str]) -> Iterator[str]:
    yield from misspelt_fields(lines, ("format", "core"))
    if names := [found[1] for line in lines if (found := _field_line(VERSION).match(line)) and found[1].islower()]:
        yield f"“{names[0]}:” stands before the first “## Step”, so it was read as part of the summary."


def _slips_in_fields(lines: list[str], version: int) -> Iterator[str]:
    field, names, others = _field_line(version), _FIELDS[VERSION].split("|"), []
    for line in map(str.strip, lines):
        if field.fullmatch(line):
            continue
        if re.match(r"##[^#\s]", line):
            yield f"“{line}” starts no step. Put a space after its “##”."
        elif (later := _field_line(VERSION).fullmatch(line)) and later[1].islower():
            needed = min(one for one in _FIELDS if _field_line(one).fullmatch(line))
            yield f"“{later[1]}:” was read as text. It needs the line “format: {needed}” under the lesson's title."
        else:
            others.append(line)
    yield from misspelt_fields(others, names)
    yield from unknown_fields(lines, field, names)


def _slips_in_step(step: Step) -> Iterator[str]:
    idle = {"then": step.then and not step.goals, "before": step.shown_before, "known": step.known}
    for name in (name for name, value in idle.items() if value and not step.choices):
        yield f"“{name}:” waits for an answer, but the step has no “choice:” and “answer:”."
    yield from slips_in_text([step.question, *step.choices], step.explanation)


def _step(title: str, lines: list[str], version: int, place: str, folder: Path) -> Step:
    fields: dict[str, list[str]] = defaultdict(list)
    explanation, right, pictures = [], list[int](), []
    for name, text in fields_and_prose(lines, _field_line(version)):
        if name == "answer":
            right.append(len(fields["choice"]))
        if name:
            fields[name.replace("answer", "choice")].append(text)
        elif version >= 3 and (picture := _PICTURE_LINE.fullmatch(text.strip())):
            pictures.append(_picture(picture[1], picture[2], folder))
        else:
            explanation.append(text)
    _check_kind(fields, len(right))
    if len(pictures) > 1:
        raise ValueError("it has more than one picture.")

    def words(name: str, allowed: tuple[str, ...] | None = None) -> list[str]:
        found = " ".join(fields[name]).replace(",", " ").split()
        if unknown := [word for word in found if allowed is not None and word not in allowed]:
            raise ValueError(f"“{name}:” does not know {shown(unknown[0])}.")
        return found

    return Step(
        title=title,
        place=place,
        changes=_changes(fields["set"]),
        question=" ".join(fields["ask"]),
        checks=fields["check"],
        explanation="\n".join(explanation),
        choices=fields["choice"],
        right=right[0] if right else None,
        goals=fields["goal"],
        then=_changes(fields["then"] + fields["solution"]),
        shown=words("show", _PARTS),
        shown_before=words("before", _PARTS),
        known=_known(words("known")),
        numbers=fields["number"],
        marks=fields["mark"],
        picture=pictures[0] if pictures else None,
        chains=words("chain", tuple(scheme.name for scheme in BUILT_IN)),
        controls=words("controls", (*PARAMETERS, *OPTIONS)),
        is_review=words("review", ("yes", "no")) == ["yes"],
        formerly=words("formerly"),
    )


def read_lesson(path: Path) -> Lesson:
    source = open_source(path)
    text, doubts = text_of(source)
    head, *sections = re.split(r"^ {0,3}##[^\S\n]+", text, flags=re.MULTILINE)
    version = int(marked[1]) if (marked := _FORMAT_LINE.search(head)) else 1
    check_version(source.name, version, VERSION)
    core = _CORE_LINE.search(head) if version >= 3 else None
    head = head.replace(core[0], "") if core else head
    title, _, summary = _FORMAT_LINE.sub("", head).strip().partition("\n")
    if not re.match(r"#\s", title) or not sections:
        raise source.error("a lesson starts with “# Title” and has at least one “## Step”.")
    doubts += [f"{source.name}: {slip}" for slip in _slips_in_head(summary.splitlines())]
    steps = []
    for number, section in enumerate(sections, 1):
        heading, *lines = section.splitlines() or [""]
        place = f"{source.name}, step {number} (“{heading.strip()}”)"
        slips = list(_slips_in_fields(lines, version))
        try:
            steps.append(_step(heading.strip(), lines, version, place, path.parent))
        except ValueError as fault:
            raise ValueError(" ".join([f"{place}: {fault}", *slips])) from None
        doubts += steps[-1].located(list(dict.fromkeys([*slips, *_slips_in_step(steps[-1])])))
    is_core = core is not None and core[1].lower() == "yes"
    return Lesson(title[2:].strip(), " ".join(summary.split()), steps, version, is_core, doubts)
