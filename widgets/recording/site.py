"""Writes a recorded course into a folder, so that the folder holds a whole site at every moment."""

import hashlib
import json
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from nrcal.files.versions import __version__

from ..template.scripts import bokeh_script
from .course import chosen_lessons, moved_steps, record_course
from .folder import locked, remove, replace
from .static_page import static_page

MARKER = "nrcal-site.json"
_FORMAT, _VERSION = "nrcal-site", 1
_FILES = "files"
_NOT_CONTENT = ("cname", "desktop.ini", "thumbs.db")  # a host or a file manager puts these there


def _written_before(folder: Path) -> list[str]:
    """The files of an earlier site here. Hidden entries, such as a fresh clone's .git, do not count as content."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        marker = json.loads((folder / MARKER).read_text(encoding="utf-8"))
        if marker["format"] == _FORMAT:
            return [Path(name).name for name in marker["files"]]
    if any(not path.name.startswith(".") and path.name.lower() not in _NOT_CONTENT for path in folder.iterdir()):
        raise ValueError(f"{folder} holds files that nrcal publish did not write. Name a new or empty folder.")
    return []


def _mark(folder: Path, files: set[str]) -> None:
    marker = {"format": _FORMAT, "version": _VERSION, "nrcal": __version__, "files": sorted(files)}
    replace(folder / MARKER, json.dumps(marker, indent=1).encode())


def _write(folder: Path, page: bytes, files: dict[str, bytes]) -> None:
    """A file's name follows its content, so the old page keeps working until the new one takes its place."""
    earlier = set(_written_before(folder))
    _mark(folder, earlier | set(files))
    (folder / _FILES).mkdir(exist_ok=True)
    for name, data in files.items():
        replace(folder / _FILES / name, data)
    replace(folder / "index.html", page)
    for name in earlier - set(files):
        remove(folder / _FILES / name)
    _mark(folder, set(files))


def publish(folder: Path, only: Sequence[str]) -> None:
    lessons = chosen_lessons(only)
    for doubt in (doubt for lesson in lessons.values() for doubt in lesson.doubts):
        print(doubt, file=sys.stderr)
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file. Name a new or empty folder.")
    folder.mkdir(parents=True, exist_ok=True)
    if not os.access(folder, os.W_OK):  # found now, and not after minutes of work
        raise ValueError(f"{folder} cannot be written.")
    with locked(folder):
        _written_before(folder)  # refuses a folder of other files
    bokeh = version("bokeh")
    files = {f"{bokeh}-{name}": bokeh_script(name) for name in ("bokeh.min.js", "bokeh-mathjax.min.js")}
    parts = {}
    for key, recording in record_course(lessons).items():
        # A script, because a page that is opened from disk may not fetch.
        data = f"document.currentScript.recording={json.dumps(recording, separators=(',', ':'))}".encode()
        files[name := f"{hashlib.sha256(data).hexdigest()[:16]}.js"] = data
        parts[key] = f"{_FILES}/{name}"
    catalogue = {"parts": parts, "moved": moved_steps(lessons)}
    title = "nrcal: a course on reciprocity calibration"
    page = static_page(title, catalogue, f"{_FILES}/{bokeh}-bokeh.min.js")
    with locked(folder):
        _write(folder, page, files)
