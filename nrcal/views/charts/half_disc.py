"""Levels in dB over directions, drawn as a half disc of radius 1 around a line array."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...style import BLACK, FAINT, Style
from .chart import Axis, Handle, Label, Series

RANGE_DB, _RING_DB = 50, 10
X, Y = Axis("", -1.17, 1.17), Axis("", -0.17, 1.24)  # with room for the users' labels
_SPOKES_DEG = (-60, -30, 0, 30, 60)
_ARC = np.linspace(-90, 90, 61)
_GRID, _GROUND = Style("", FAINT), Style("", "#c9d8e6")
_ARRAY_HALF_WIDTH = 0.13
_HANDLE_RADIUS, _LABEL_RAISE = 1.04, 0.13
_LABEL_WIDTH, _LABEL_HEIGHT = 0.42, 0.1


def point(radius: Array | float, degrees: Array | float) -> tuple[Array, Array]:
    """Broadside is up. The digits that no screen shows are dropped, as every drag sends them to the browser."""
    return np.round(radius * np.sin(np.radians(degrees)), 4), np.round(radius * np.cos(np.radians(degrees)), 4)


class HalfDisc(NamedTuple):
    top_db: float  # at the rim

    @classmethod
    def holding(cls, highest_db: float) -> "HalfDisc":
        """The rim lies half a ring above 0 dB, and moves by whole rings, so that the scale mostly holds still."""
        return cls(_RING_DB * (max(math.ceil(highest_db / _RING_DB - 0.5), 0) + 0.5))

    def radius(self, level_db: Array | float) -> Array:
        return np.maximum(1 + (level_db - self.top_db) / RANGE_DB, 0)

    @property
    def _rings_db(self) -> Array:
        return self.top_db - _RING_DB * (np.arange(RANGE_DB // _RING_DB) + 0.5)

    def ground(self) -> list[Series]:
        rings = [Series(_GRID, *point(self.radius(level), _ARC), width=0.5) for level in self._rings_db]
        spokes = [Series(_GRID, *point(np.array([0, 1]), degrees), width=0.5) for degrees in _SPOKES_DEG]
        return [Series(_GROUND, *point(1, _ARC), "area"), *rings, *spokes]

    def scale(self) -> list[Label]:
        levels = [Label(float(self.radius(one)), -0.045, f"{one:.0f}".replace("-", "−")) for one in self._rings_db[:-1]]
        return [*levels, Label(0.6, -0.13, "Level (dB)"), Label(0, -0.13, "Antennas")]

    def lobes(
        self, style: Style, angles: Array, level_db: Array, width: float = 1, filled: bool = True
    ) -> list[Series]:
        x, y = point(self.radius(level_db), angles)
        return [*[Series(style, np.append(x, 0), np.append(y, 0), "area")] * filled, Series(style, x, y, width=width)]


def antennas(count: int) -> Series:
    return Series(Style("", BLACK), np.linspace(-1, 1, count) * _ARRAY_HALF_WIDTH, np.full(count, -0.04), "dots")


def handles(directions: Sequence[float], texts: Sequence[str], colors: Sequence[str]) -> list[Handle]:
    """A label that would cover an earlier one moves down until it is clear."""
    found: list[Handle] = []
    for number, (degrees, text, color) in enumerate(zip(directions, texts, colors, strict=True), 1):
        x, y = map(float, point(_HANDLE_RADIUS, degrees))
        label_x, label_y = float(np.clip(x, X.low + _LABEL_WIDTH / 2, X.high - _LABEL_WIDTH / 2)), y + _LABEL_RAISE
        while any(
            abs(one.label.x - label_x) < _LABEL_WIDTH and abs(one.label.y - label_y) < _LABEL_HEIGHT for one in found
        ):
            label_y -= _LABEL_HEIGHT * (2.8 if label_y > y else 1.01)  # past its own handle first
        found.append(Handle(x, y, degrees, str(number), color, Label(label_x, label_y, text)))
    return found
