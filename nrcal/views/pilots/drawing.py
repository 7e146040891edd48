"""Arrows, dials and printed complex numbers. A point of a picture is a complex number too."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from ...arrays import Array
from ...style import BLACK, BLUE, FAINT, Style
from ..charts.chart import Axis, Chart, Label, Series, Text

WIDTH = 10  # of every picture
FIRST, SECOND = BLUE, "#b84a00"  # the picked antennas; the second is a red dark enough for text
SOFT = "#535d69"
_GRID = Style("", FAINT)
_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 41))
_HEAD = 0.3
_OVERSHOOT = 1.45  # how far an arrow may reach, over its dial's radius


def size_text(value: complex) -> str:
    return f"{abs(value):.2f}" if abs(value) >= 0.1 else np.format_float_positional(abs(value), 2, fractional=False)


def degrees(value: complex) -> int:
    return round(float(np.angle(value, deg=True)))


def angle_text(angle: int) -> str:
    return f"{angle}°".replace("-", "−")


def polar(value: complex) -> str:
    """Such as 0.82 ∠ 35°."""
    return f"{size_text(value)} ∠ {angle_text(degrees(value))}"


def per_cent(value: float) -> str:
    return f"{value:.1f}%" if value < 9.95 else f"{value:.0f}%"


def marks(style: Style, points: Any, **looks: Any) -> Series:
    """The digits that no screen shows are dropped, as every move sends them to the browser."""
    points = np.round(np.atleast_1d(points), 3)
    return Series(style, points.real, points.imag, **looks)


def strokes(style: Style, lines: Iterable[Any], width: float = 1) -> Series:
    """Several lines as one series, with gaps between them."""
    gap = complex(np.nan, np.nan)
    return marks(style, np.concatenate([np.append(line, gap) for line in lines])[:-1], width=width)


def arrow(style: Style, points: Any, width: float = 1.4) -> Series:
    """A line through the points, with a head at the last."""
    tip, last = points[-1], points[-1] - points[-2]
    barbs = tip - min(_HEAD, 0.4 * abs(tip - points[0])) * np.exp(1j * (np.angle(last) + np.array([0.45, -0.45])))
    return strokes(style, [points, [barbs[0], tip, barbs[1]]], width)


def text(at: complex, words: str, color: str = BLACK, size: float = 0.38, bold: bool = False) -> Text:
    return Text(round(at.real, 3), round(at.imag, 3), words, color, size, bold)


def label(at: complex, words: str) -> Label:
    """For a scale. Two pictures with the same labels are to the same scale."""
    return Label(round(at.real, 3), round(at.imag, 3), words)


class Dial(NamedTuple):
    """A small complex plane, whose circle stands for the size `unit`."""

    centre: complex
    radius: float
    unit: float = 1

    @classmethod
    def holding(cls, centre: complex, radius: float, values: Any) -> Self:
        """The circle stands for 1 if the values allow it, and otherwise for another round number."""
        least = float(np.abs(values).max()) / _OVERSHOOT
        if 0.25 <= least <= 1:
            return cls(centre, radius)
        decade = 10.0 ** math.floor(math.log10(least))
        return cls(centre, radius, decade * next(step for step in (1, 2, 3, 5, 10) if step * decade >= least))

    def at(self, values: Any) -> Array:
        return self.centre + np.asarray(values) * self.radius / self.unit

    def ground(self) -> Series:
        lines = [_CIRCLE, np.array([-1.15, 1.15]), np.array([-1.15j, 1.15j])]
        return strokes(_GRID, [self.centre + self.radius * line for line in lines], 0.5)

    def scale(self) -> Label:
        return label(self.centre + self.radius * (0.75 - 0.75j) + 0.2 - 0.14j, f"{self.unit:g}")

    def hand(self, style: Style, value: complex, width: float = 1.4) -> Series:
        return arrow(style, self.at([0, value]), width)


def picture(
    title: str, caption: str, height: float, series: Sequence[Series], texts: Sequence[Text], **more: Any
) -> Chart:
    x, y = Axis("", 0, WIDTH), Axis("", 0, height)
    return Chart(title, caption, x, y, series, texts=texts, square_units=True, bare=True, **more)
