"""Param types that carry a symbol and a unit, read themselves from text, and refuse clearly."""

import math
import numbers
import re
from typing import Any

import numpy as np
import param

from ..errors import BadValue, shown

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)


def number_text(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return str(int(value)) if value == int(value) else repr(float(value))


class Quantity(param.Number):
    """A number. `bounds` are the library's limits and `softbounds` the page's."""

    __slots__ = ["symbol", "unit"]
    whole = False

    def __init__(self, default: float = 0, *, symbol: str = "", unit: str = "", **options: Any) -> None:
        self.symbol, self.unit = symbol, unit
        options.setdefault("softbounds", options.get("bounds"))
        options.setdefault("step", 1)
        super().__init__(default=default, **options)

    def _validate(self, value: Any) -> None:
        self.checked(value)

    def checked(self, value: Any, on_page: bool = False) -> float:
        low, high = self.softbounds if on_page else self.bounds
        is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
        if not (is_number and low <= value <= high and (not self.whole or value == math.floor(value))):
            kind = "a whole number" if self.whole else "a number"
            where = " on this page" if on_page and self.softbounds != self.bounds else ""
            raise BadValue(self.name, f"must be {kind} from {low} to {high}{where}, not {shown(value)}.")
        return int(value) if self.whole else float(value)

    def from_text(self, text: str) -> Any:
        plain = text.strip().removesuffix(self.unit).rstrip().replace("−", "-").replace(",", ".")
        if self.whole and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", plain):
            return text  # 1,000 is a thousand to some readers and one to others
        if not _NUMBER.fullmatch(plain):
            return text
        value = float(plain)
        return int(value) if value.is_integer() and abs(value) < 2**53 else value

    def to_text(self, value: float) -> str:
        return number_text(value)


class Count(Quantity, param.Integer):
    """A whole number."""

    whole = True


class Logarithmic(Quantity):
    """A positive number whose slider and axis are logarithmic."""

    def spread(self, count: int) -> list[float]:
        """Values in equal ratios over the page's range, to two digits."""
        low, high = self.softbounds
        return [float(f"{value:.2g}") for value in np.geomspace(low, high, count)]


class Choice(param.Selector):
    """One key of `choices`, which maps each key to the words that people see."""

    __slots__ = ["choices"]

    def __init__(self, default: Any = None, *, choices: dict[str, str], **options: Any) -> None:
        self.choices = choices
        super().__init__(default=default, objects={words: key for key, words in choices.items()}, **options)

    def _validate_value(self, value: Any, allow_None: bool | None = None) -> None:
        self.checked(value)

    def checked(self, value: Any, on_page: bool = False) -> Any:
        if not isinstance(value, str) or value not in self.choices:
            raise BadValue(self.name, f"must be one of {', '.join(self.choices)}, not {shown(value)}.")
        return value

    def from_text(self, text: str) -> Any:
        wanted = text.strip().lower()
        return next((key for key in self.choices if key.lower() == wanted), wanted)

    def to_text(self, value: Any) -> str:
        return str(value)


class Choices(Choice):
    """Some keys of `choices`, at least one, in their listed order."""

    def checked(self, value: Any, on_page: bool = False) -> Any:
        if not value:
            raise BadValue(self.name, f"needs at least one of {', '.join(self.choices)}.")
        for key in value:
            super().checked(key)
        return tuple(key for key in self.choices if key in value)

    def from_text(self, text: str) -> Any:
        return tuple(Choice.from_text(self, key) for key in text.split(",") if key.strip())

    def to_text(self, value: Any) -> str:
        return ",".join(value)


class Angles(param.Parameter):
    """From one to `most` angles in degrees, from −90 to 90."""

    __slots__ = ["most"]

    def __init__(self, default: Any = (0.0,), *, most: int, **options: Any) -> None:
        self.most = most
        super().__init__(default=default, **options)

    def checked(self, value: Any, on_page: bool = False) -> tuple[float, ...]:
        if isinstance(value, str) or not 1 <= len(value) <= self.most or not all(abs(one) <= 90 for one in value):
            problem = f"must be 1 to {self.most} angles from −90 to 90, joined by commas, not {shown(value)}."
            raise BadValue(self.name, problem)
        return tuple(map(float, value))

    def from_text(self, text: str) -> Any:
        parts = [part.strip().replace("−", "-") for part in text.split(",")]
        return tuple(map(float, parts)) if all(map(_NUMBER.fullmatch, parts)) else text

    def to_text(self, value: Any) -> str:
        return ",".join(map(number_text, value))


class Switch(param.Boolean):
    def _validate(self, value: Any) -> None:
        self.checked(value)

    def checked(self, value: Any, on_page: bool = False) -> bool:
        if not isinstance(value, bool | np.bool_):
            raise BadValue(self.name, f"must be true or false, not {shown(value)}.")
        return bool(value)

    def from_text(self, text: str) -> Any:
        words = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}
        return words.get(text.strip().lower(), text)

    def to_text(self, value: bool) -> str:
        return "true" if value else "false"


def named(**parameters: Any) -> dict[str, Any]:
    """A parameter gets its name, and the defaults of its other slots, only once a class holds it."""
    type("Holder", (param.Parameterized,), parameters)
    return parameters


def parse(parameter: Any, text: str, on_page: bool = False) -> Any:
    """The checked value of typed text, as in a link, a flag or a text box."""
    return parameter.checked(parameter.from_text(text), on_page)


def axis_label(parameter: Quantity) -> str:
    """Words, symbol and unit."""
    label = f"{parameter.label} {parameter.symbol}".strip()
    return f"{label} ({parameter.unit})" if parameter.unit else label
