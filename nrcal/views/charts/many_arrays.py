"""The rates along an axis, on many draws of the hardware and the users."""

from collections.abc import Generator, Iterator, Sequence

import numpy as np

from ...arrays import Array
from ...calibration.schemes.table import SchemeLike
from ...model.settings import nth_draw
from ...style import Style
from ...work.cache import CACHE, unshared
from .along import Along
from .chart import Series
from .measures import MEASURES

IDEAL_HARDWARE, BASELINE = "ideal", "linear_rc"
PERCENTILES = (10, 90)


def _summary(along: Along, schemes: Sequence[SchemeLike], formula: str) -> Generator[float, None, Array]:
    """(schemes and then ideal hardware, measures, points)."""
    points = along.line_points
    yield from along.compute(points, [(scheme, formula) for scheme in schemes])
    ideal = [[one.of_ideal(along.at(value)) for value in points] for one in MEASURES.values()]
    rates = [[along.values(points, scheme, formula, one.of) for one in MEASURES.values()] for scheme in schemes]
    return np.array([*rates, ideal])


class ManyArrays:
    """The draws are those of `sweep`. The first is the array that the other plots show."""

    def __init__(self, along: Along, schemes: Sequence[SchemeLike], formula: str) -> None:
        self._along, self._schemes, self._formula = along, tuple(dict.fromkeys([*schemes, BASELINE])), formula
        self._points = tuple(along.line_points)
        self._summaries: list[Array] = []

    @property
    def count(self) -> int:
        return len(self._summaries)

    def add_one(self) -> Iterator[float]:
        """Only its summary is cached. Its links and pilots would push other visitors' work out."""
        along = Along(nth_draw(self._along.settings, self.count), self._along.parameter)
        key = ManyArrays, along.at(0), along.parameter, self._points, self._schemes, self._formula
        if (summary := CACHE.get(key)) is None:
            steps = _summary(along, self._schemes, self._formula)
            CACHE.put(key, summary := (yield from unshared(steps) if self.count else steps))
        self._summaries.append(summary)

    def rates(self, scheme: SchemeLike, measure: str) -> Array:
        """(arrays, points)."""
        row = (*self._schemes, IDEAL_HARDWARE).index(scheme)
        return np.array([summary[row, list(MEASURES).index(measure)] for summary in self._summaries])

    def at_setting(self) -> dict[tuple[SchemeLike, str], Array]:
        """Each array's rate, by scheme and measure."""
        here, schemes = self._points.index(self._along.current), (*self._schemes, IDEAL_HARDWARE)
        return {(scheme, name): self.rates(scheme, name)[:, here] for scheme in schemes for name in MEASURES}

    def curve(self, scheme: SchemeLike, measure: str) -> Array:
        """A row for each point: its x, and the mean and the two percentiles over the arrays."""
        rates = self.rates(scheme, measure)
        return np.column_stack([self._points, rates.mean(axis=0), *np.percentile(rates, PERCENTILES, axis=0)])

    def series(self, style: Style, scheme: SchemeLike, measure: str) -> list[Series]:
        curve = self.curve(scheme, measure)
        x, _, low, high = curve[np.isfinite(curve[:, 1])].T
        band = Series(style, np.append(x, x[::-1]), np.append(low, high[::-1]), "area")
        return [Series(style, curve[:, 0], curve[:, 1], source=self._formula), band]
