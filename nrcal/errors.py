"""The exceptions that the library adds, and how they quote a user's value."""

import numbers
import os
from collections.abc import Iterator
from contextlib import contextmanager
from traceback import extract_tb
from typing import Any


def shown(value: Any) -> str:
    """A user's value, short enough for a message."""
    text = str(value) if isinstance(value, numbers.Number) else repr(value)
    return text if len(text) <= 40 else text[:39] + "…"


class Unavailable(ValueError):
    """Each setting is valid, but together they have no result. The message says why."""


class Inseparable(Unavailable):
    """Zero forcing was asked to separate users whose channels are linearly dependent."""


class BadValue(ValueError):
    """A value that a parameter refuses. `problem` completes a sentence that starts with its name or label."""

    def __init__(self, parameter: str, problem: str) -> None:
        super().__init__(parameter, problem)
        self.parameter, self.problem = parameter, problem

    def __str__(self) -> str:
        return f"{self.parameter} {self.problem}"


class Ambiguous(ValueError):
    """A file that can be read once the user chooses.

    `choices` gives the values that `where` can take, by name. `row` is one that could be skipped, and `role` one that
    could go without a column.
    """

    def __init__(
        self,
        cause: str,
        advice: str = "",
        choices: dict[str, list[str]] | None = None,
        row: int | None = None,
        role: str | None = None,
    ) -> None:
        super().__init__(f"{cause} {advice}".rstrip())
        self.cause, self.choices = cause, choices or {}  # the page has controls instead of the advice on flags
        self.row, self.role = row, role


class BadRow(ValueError):
    """A fault in one row of a file."""

    def __init__(self, message: str, row: int) -> None:
        super().__init__(message, row)
        self.row = row

    def __str__(self) -> str:
        return str(self.args[0])


def listed(things: Any, most: int = 40) -> str:
    more = f" and {len(things) - most} more" if len(things) > most else ""
    return ", ".join(map(str, things[:most])) + more


class OwnCodeError(ValueError):
    """A user's own scheme, plugin or function failed, or returned something that cannot be used."""

    @classmethod
    @contextmanager
    def caught(cls, subject: str) -> Iterator[None]:
        """Name the `subject` in any fault. An `OwnCodeError` raised within completes a sentence that starts with it."""
        try:
            yield
        except OwnCodeError as problem:
            raise cls(f"{subject} {problem}") from problem.__cause__
        except (Exception, SystemExit) as problem:
            package = os.path.dirname(__file__) + os.sep
            frames = [one for one in extract_tb(problem.__traceback__)[1:] if not one.filename.startswith(package)]
            place = f" at line {frames[0].lineno} of {os.path.basename(frames[0].filename)}" if frames else ""
            raise cls(f"{subject} failed{place} with {type(problem).__name__}: {problem}") from problem
