"""The description of one chart."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from ...arrays import Array
from ...style import NO_RESULT, PINNED_ALPHA, Style


@dataclass(frozen=True)
class Axis:
    """Limits and a label. The plotting library chooses the ticks, unless the positions stand for `names`."""

    label: str
    low: float
    high: float
    log: bool = False
    whole: bool = False  # it counts things
    names: tuple[tuple[float, str], ...] = ()
    name: str = ""  # of the parameter or column, where there is one

    def drawable(self, values: Any) -> Array:
        """A log axis has no zero, so that goes to its lower end."""
        values = np.asarray(values, float)
        return np.where(values <= 0, self.low, values) if self.log else values

    def within(self, low: float, high: float) -> Self:
        return replace(self, low=low, high=high, names=tuple(one for one in self.names if low <= one[0] <= high))

    def holds(self, other: "Axis") -> bool:
        return self.low <= other.low and other.high <= self.high

    @classmethod
    def spanning(cls, label: str, low: float, high: float, whole: bool = False) -> Self:
        margin = 0.025 * max(high - low, whole, 1e-9) if high > low or whole else 0.1 * abs(low) or 1
        return cls(label, float(low - margin), float(high + margin), whole=whole)

    @classmethod
    def of_names(cls, label: str, names: Sequence[str]) -> Self:
        return cls(label, -0.5, len(names) - 0.5, names=tuple(enumerate(names)))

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
        return cls(label, 10 ** (low - 0.2), 10 ** (high + 0.3), log=True)


def _finite(arrays: Iterable[Any]) -> Array:
    values = np.concatenate([np.zeros(0), *(np.ravel(array) for array in arrays)])
    return values[np.isfinite(values)]


def _round_step(span: float) -> float:
    rough = max(span, 1e-9) / 6
    decade = 10.0 ** math.floor(math.log10(rough))
    return decade * next(factor for factor in (1, 2, 5, 10) if factor * decade >= rough * 0.85)


class Series(NamedTuple):
    """Lines are formulas, markers are simulation, dots are clouds of samples. NaN in y is a gap."""

    style: Style
    x: Any
    y: Any
    kind: Literal["line", "markers", "dots", "area"] = "line"
    error: Any = None  # one standard error
    source: str = ""  # the method, for exports
    faint: bool = False
    size: float = 3.5  # of dots, in pixels
    width: float = 1  # of a line, over the usual one

    @property
    def alpha(self) -> float:
        return PINNED_ALPHA if self.faint else 1.0

    def points(self) -> Array:
        """A row of x, y and the error for each point that exists. An unknown error is 0."""
        points = np.column_stack([self.x, self.y, np.zeros(len(self.x)) if self.error is None else self.error])
        return np.nan_to_num(points[np.isfinite(points[:, 1])])


class Cell(NamedTuple):
    """One tile of a heat map, at whole positions."""

    x: int
    y: int
    value: float  # NaN where there is no result
    text: str
    tip: str


class Bar(NamedTuple):
    """One step of a waterfall, at a whole position."""

    x: int
    start: float
    end: float
    color: str
    text: str
    rule: float = math.inf  # the height of a line that the text must keep clear of

    def region(self) -> "Region":
        bottom, top = sorted((self.start, self.end))
        return Region(self.x - 0.35, self.x + 0.35, bottom, top, self.color, f"From {self.start:.2f} to {self.end:.2f}")

    def label(self, axis: Axis) -> "Label":
        top, gap = max(self.start, self.end), 0.06 * (axis.high - axis.low)
        return Label(self.x, (self.rule if top < self.rule < top + 2 * gap else top) + gap, self.text)


class Region(NamedTuple):
    """A shaded rectangle behind the data."""

    left: float
    right: float
    bottom: float
    top: float
    color: str
    tip: str


class Label(NamedTuple):
    """Text that is centred on a point."""

    x: float
    y: float
    text: str


class Handle(NamedTuple):
    """A numbered point that a visitor of the page can drag."""

    x: float
    y: float
    value: float
    name: str
    color: str
    label: Label


class Text(NamedTuple):
    """Words that are centred on a point of a bare picture. On the page they grow with the picture."""

    x: float
    y: float
    text: str
    color: str
    size: float  # in the picture's units
    bold: bool


class Spot(NamedTuple):
    """A place that a visitor of the page can pick. Spots are numbered from 1."""

    x: float
    y: float
    option: str  # the view's option that has picked it, if any
    color: str  # of a picked spot


class Shading(NamedTuple):
    """The colours of a heat map, for equal steps of value from `low` to `high`."""

    label: str
    colors: tuple[str, ...]
    low: float
    high: float

    def color(self, value: float) -> str:
        if math.isnan(value):
            return NO_RESULT
        step = int((value - self.low) / (self.high - self.low) * len(self.colors))
        return self.colors[min(max(step, 0), len(self.colors) - 1)]


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str  # one line on how to read it
    x: Axis
    y: Axis
    series: Sequence[Series] = ()
    current: float | None = None  # the x of the current setting
    cells: Sequence[Cell] = ()
    bars: Sequence[Bar] = ()
    regions: Sequence[Region] = ()
    labels: Sequence[Label] = ()
    handles: Sequence[Handle] = ()
    texts: Sequence[Text] = ()
    spots: Sequence[Spot] = ()
    shading: Shading | None = None
    key: Sequence[Style] = ()  # the legend of the cells
    rows: Sequence[Sequence[Any]] = ()  # the export, header first, where the series would not say it all
    square_units: bool = False  # both axes at one scale
    bare: bool = False  # a picture that draws its own scale, in place of axes
    pickable: bool = False  # a click on it goes to its view
    advice: str = ""  # how to handle it on the page; it follows the caption there
    message: str = ""  # stands in for data that do not exist

    @property
    def aspect(self) -> float:
        """Width over height, with both axes at one scale."""
        return float((self.x.high - self.x.low) / (self.y.high - self.y.low))

    def as_shown(self, hidden: Sequence[str], zoom: Sequence[float] | None) -> Self:
        """Without the series of those labels, and within the left, right, bottom and top of a zoom."""
        chart = replace(self, series=[one for one in self.series if one.style.label not in hidden])
        if zoom is None:
            return chart
        left, right, bottom, top = map(float, zoom)
        return replace(chart, x=self.x.within(left, right), y=self.y.within(bottom, top))

    def marks(self) -> tuple[list[Region], list[Label], list[Series]]:
        """What the page, a notebook and a file all draw over the cells. The series come from the back to the front."""
        labels = [*self.labels, *(Label(one.x, one.y, one.text) for one in self.cells)]
        labels += [bar.label(self.y) for bar in self.bars]
        series = [one._replace(x=self.x.drawable(one.x), y=self.y.drawable(one.y)) for one in self.series]
        series.sort(key=lambda one: ("area", "dots", "line", "markers").index(one.kind))
        return [*self.regions, *(bar.region() for bar in self.bars)], labels, series

    @property
    def legend(self) -> list[tuple[Style, set[str]]]:
        """Each label once, with the kinds of series that carry it. A series that is all gaps is left out."""
        entries: dict[str, tuple[Style, set[str]]] = {style.label: (style, {"cell"}) for style in self.key}
        for series in self.series:
            if series.style.label and not series.faint and _finite([np.asarray(series.y, float)]).size:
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
    blank = Axis("", 0, 1)
    return Chart(title, "", blank, blank, message=message)
