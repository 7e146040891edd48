"""Writes a recorded course into a folder, so that the folder holds a whole site at every moment."""

import base64
import hashlib
import json
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from nrcal.files.versions import __version__
from nrcal.views.options import offer

from ..browser import lab
from ..bundle.licences import licences
from ..bundle.packing import archives_of
from ..bundle.runtime import runtime_folder
from ..lessons.reader import Lesson
from ..template.scripts import bokeh_script
from ..text import asset_text
from .course import chosen_lessons, moved_steps, record_course, record_views
from .folder import locked, remove, replace
from .static_page import static_page

MARKER = "nrcal-site.json"
_FORMAT, _VERSION = "nrcal-site", 1
_FILES = "files"
_CHUNK = 750_000  # bytes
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


def _added(files: dict[str, bytes], data: bytes, suffix: str = ".js") -> str:
    """The address of a new file."""
    files[name := hashlib.sha256(data).hexdigest()[:16] + suffix] = data
    return f"{_FILES}/{name}"


def _as_script(content: object) -> bytes:
    """A page that is opened from disk may not fetch, but it may run a script."""
    return f"document.currentScript.content={json.dumps(content, separators=(',', ':'))}".encode()


def _live_parts(files: dict[str, bytes], runtime: Path, lessons: dict[str, Lesson]) -> dict[str, Any]:
    """What assets/scripts/sources/browser.js needs. The archives come in chunks, so that it can show their progress."""
    archives = {
        name: [
            _added(files, _as_script(base64.b64encode(data[start : start + _CHUNK]).decode()))
            for start in range(0, len(data), _CHUNK)
        ]
        for name, data in archives_of(runtime, lessons).items()
    }
    source = asset_text("scripts/worker.js")
    addresses = {"worker": _added(files, source.encode()), "licences": _added(files, licences(runtime), ".txt")}
    return addresses | {"source": source, "archives": archives, "tasks": lab.tasks()}


def publish(folder: Path, only: Sequence[str], is_live: bool = False, runtime: Path | None = None) -> None:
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
    live = _live_parts(files, runtime_folder(runtime), lessons) if is_live else None
    recordings = record_course(lessons) | (record_views() if is_live else {})
    parts = {key: _added(files, _as_script(recording)) for key, recording in recordings.items()}
    catalogue = {"parts": parts, "moved": moved_steps(lessons), "live": live, "first_lesson": next(iter(lessons), "")}
    title = "nrcal: reciprocity calibration" if is_live else "nrcal: a course on reciprocity calibration"
    if is_live:
        offer([lab.PLACEHOLDER])  # so that the controls list it
    page = static_page(title, catalogue, f"{_FILES}/{bokeh}-bokeh.min.js")
    with locked(folder):
        _write(folder, page, files)
