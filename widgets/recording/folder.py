"""Changes to a folder that other programs may be using."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

_PAUSE, _TRIES = 0.1, 100  # seconds, and how often

T = TypeVar("T")


def _patiently(change: Callable[[], T], path: Path) -> T:
    """Windows refuses to touch a file while a virus scanner, an indexer or a web server has it open."""
    for _ in range(_TRIES):
        with suppress(PermissionError, FileExistsError):
            return change()
        time.sleep(_PAUSE)
    raise ValueError(f"{path} is in use by another program, or is protected. Close that program, and publish again.")


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """One publisher at a time. The system drops the lock with its process, so none is ever left behind."""
    if sys.platform == "win32":
        flags = os.O_CREAT | os.O_EXCL | os.O_TEMPORARY
        handle = _patiently(lambda: os.open(folder / ".nrcal.lock", flags), folder)
    else:
        import fcntl

        handle = os.open(folder, os.O_RDONLY)
        with suppress(OSError):  # some network drives have no locks
            fcntl.flock(handle, fcntl.LOCK_EX)
    try:
        yield
    finally:
        os.close(handle)


def replace(path: Path, data: bytes) -> None:
    """A reader finds the old content or the new, and never a part."""
    scratch = path.with_name(".nrcal.tmp")
    _patiently(lambda: scratch.write_bytes(data), scratch)
    _patiently(lambda: os.replace(scratch, path), path)


def remove(path: Path) -> None:
    _patiently(lambda: path.unlink(missing_ok=True), path)
