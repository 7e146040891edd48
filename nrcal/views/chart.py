"""The description of one chart."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from ..arrays import Array
from .style import Style


@dataclass(frozen=True)
class Axis:
    """`low`, `high` and the ticks are positions: on a log axis, decimal exponents."""

    label: str
    low: float
    high: float
    ticks: tuple[tuple[float, str], ...]
    log: bool = False

    def position(self, values: Any) -> Array:
        values = np.asarray(values, float)
        return np.log10(np.maximum(values, 10.0**self.low)) if self.log else values

    def holds(self, other: "Axis") -> bool:
        return self.low <= other.low and other.high <= self.high

    @classmethod
    def spanning(cls, label: str, low: float, high: float, whole: bool = False) -> Self:
        step = max(_round_step(high - low), whole)
        marks = step * np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        margin = 0.025 * max(high - low, step)
        return cls(label, low - margin, high + margin, tuple((mark, _tick_text(mark)) for mark in marks.tolist()))

    @classmethod
    def around(cls, label: str, values: Iterable[Any], include: Sequence[float] = (), least: float = 0.1) -> Self:
        """Round limits around the values, so that the axis holds still while a curve moves a little."""
        finite = _finite([*values, include])
        low, high = (finite.min(), finite.max()) if finite.size else (0.0, 1.0)
        if high - low < least:
            low, high = (low + high - least) / 2, (low + high + least) / 2
        step = _round_step(high - low) / 2
        return cls.spanning(label, step * math.floor(low / step + 1e-9), step * math.ceil(high / step - 1e-9))

    @classmethod
    def decades(cls, label: str, values: Iterable[Any]) -> Self:
        exponents = np.log10(np.maximum(_finite(values), 1e-12))
        low, high = math.floor(exponents.min() - 0.01), math.ceil(exponents.max())
        superscripts = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
        marks = range(high, low - 1, -math.ceil((high - low) / 6))
        ticks = tuple((float(mark), "10" + str(mark).translate(superscripts) if mark else "1") for mark in marks)
        return cls(label, low - 0.2, high + 0.3, ticks, log=True)


def _finite(arrays: Iterable[Any]) -> Array:
    values = np.concatenate([np.zeros(0), *(np.ravel(array) for array in arrays)])
    return values[np.isfinite(values)]


def _round_step(span: float) -> float:
    rough = max(span, 1e-9) / 6
    decade = 10.0 ** math.floor(math.log10(rough))
    return decade * next(factor for factor in (1, 2, 5, 10) if factor * decade >= rough * 0.85)


def _tick_text(value: float) -> str:
    return f"{round(value, 10) + 0:g}".replace("-", "−")


class Series(NamedTuple):
    """Lines are formulas, markers are simulation, dots are clouds of samples. NaN in y is a gap."""

    style: Style
    x: Any
    y: Any
    kind: Literal["line", "markers", "dots"] = "line"
    error: Any = None  # one standard error
    source: str = ""  # the method, for exports
    faint: bool = False
    size: float = 3.5  # of dots, in pixels


class Cell(NamedTuple):
    """One tile of a heat map, at whole positions."""

    x: int
    y: int
    color: str
    text: str
    tip: str


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str  # one line on how to read it
    x: Axis
    y: Axis
    series: Sequence[Series] = ()
    current: float | None = None  # the x of the current setting
    cells: Sequence[Cell] = ()
    key: Sequence[Style] = ()  # the legend of the cells
    rows: Sequence[Sequence[Any]] = ()  # the export, header first, where the series would not say it all
    square_units: bool = False  # both axes at one scale
    message: str = ""  # stands in for data that do not exist

    @property
    def aspect(self) -> float:
        """Width over height, with both axes at one scale."""
        return float((self.x.high - self.x.low) / (self.y.high - self.y.low))

    def marked_at(self, current: float) -> Self:
        return replace(self, current=current)

    @property
    def legend(self) -> list[tuple[Style, set[str]]]:
        """Each label once, with the kinds of series that carry it."""
        entries: dict[str, tuple[Style, set[str]]] = {style.label: (style, {"cell"}) for style in self.key}
        for series in self.series:
            if series.style.label and not series.faint:
                entries.setdefault(series.style.label, (series.style, set()))[1].add(series.kind)
        return list(entries.values())

    def table(self) -> list[Sequence[Any]]:
        """The plotted numbers, header first."""
        if self.rows:
            return list(self.rows)
        table: list[Sequence[Any]] = [("series", "source", self.x.label, self.y.label, "standard error")]
        for series in self.series:
            errors = np.full(len(series.x), np.nan) if series.error is None else series.error
            points = np.column_stack([series.x, series.y, errors]).astype(float).tolist()
            table += [(series.style.label, series.source, *point) for point in points]
        return table


def y_values(series: Iterable[Series]) -> list[Any]:
    """What an axis must hold, error bars included."""
    return [
        np.asarray(one.y, float) + sign * (0 if one.error is None else np.asarray(one.error))
        for one in series
        for sign in (-1, 1)
    ]


def empty_chart(title: str, message: str) -> Chart:
    blank = Axis("", 0, 1, ())
    return Chart(title, "", blank, blank, message=message)
