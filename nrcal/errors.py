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
