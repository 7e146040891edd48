"""The exceptions that the library adds, and how they quote a user's value."""

import numbers
from typing import Any


def shown(value: Any) -> str:
    """A user's value, short enough for a message."""
    text = str(value) if isinstance(value, numbers.Number) else repr(value)
    return text if len(text) <= 40 else text[:39] + "…"


class Unavailable(ValueError):
    """Each setting is valid, but together they have no result. The message says why."""
