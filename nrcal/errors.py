"""The exceptions that the library adds, and how they quote a user's value."""

import numbers
from typing import Any


def shown(value: Any) -> str:
    """A user's value, short enough for a message."""
    text = str(value) if isinstance(value, numbers.Number) else repr(value)
    return text if len(text) <= 40 else text[:39] + "…"


class Unavailable(ValueError):
    """Each setting is valid, but together they have no result. The message says why."""


class BadValue(ValueError):
    """A value that a parameter refuses. `problem` completes a sentence that starts with its name or label."""

    def __init__(self, parameter: str, problem: str) -> None:
        super().__init__(parameter, problem)
        self.parameter, self.problem = parameter, problem

    def __str__(self) -> str:
        return f"{self.parameter} {self.problem}"


class Ambiguous(ValueError):
    """A file that can be read once the user chooses. `choices` gives the values that `where` can take, by name."""

    def __init__(self, cause: str, advice: str = "", choices: dict[str, list[str]] | None = None) -> None:
        super().__init__(f"{cause} {advice}".rstrip())
        self.cause, self.choices = cause, choices or {}  # the page has controls instead of the advice on flags


def listed(things: Any, most: int = 40) -> str:
    more = f" and {len(things) - most} more" if len(things) > most else ""
    return ", ".join(map(str, things[:most])) + more
