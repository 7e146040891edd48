"""Over two parameters: which scheme wins, by how much, or where one scheme meets a target."""

import math
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ...calibration.schemes.table import SchemeLike, scheme_of, style_of
from ...evaluation.batch import Batch, Outcome, Query
from ...evaluation.result import Result
from ...model.parameters import Logarithmic, axis_label, number_text
from ...model.scenario import PARAMETERS
from ...style import BLACK, BLUE, ORANGE, RED, Style, tint, two_decimals
from ...work.steps import part_of
from ..charts.along import is_flat, without_effect
from ..charts.chart import Axis, Cell, Chart, Series, Shading, empty_chart
from ..charts.measures import MEASURES
from ..frame import Frame, Steps
from ..scene import Scene
from ..view import Reads, View

_TIE = 0.005  # bit/s/Hz; a smaller lead would be printed as 0.00
_FULL_COLOUR = 2.0  # bit/s/Hz for each user
_GREY = "#d5d9de"
_GAIN_COLOURS = tuple(tint(BLUE if part > 0 else RED, 0.65 * abs(part) ** 0.5) for part in np.linspace(-1, 1, 201))
_MET, _MISSED, _LEAKS = range(3)
_WHY_LINEAR_LEADS = (
    " Linear RC can lead where noise dominates, because nonlinear calibration (NRC) radiates less, and at a large "
    "input back-off (IBO), where the amplifiers are linear and NRC only fits the pilots' noise."
)


def _counts(low: int, high: int, size: int) -> list[int]:
    """In about equal ratios. Every small count matters, so an axis that starts with them gives them half its cells."""
    values = list(range(low, low + (max(size // 2, 1) if low <= 1 else 1)))
    while values[-1] < high and len(values) < size:
        ratio = (high / max(values[-1], 1)) ** (1 / (size - len(values)))
        values.append(max(round(max(values[-1], 1) * ratio), values[-1] + 1))
    return values


def map_values(name: str, size: int) -> list[float]:
    """Values on the slider's own steps."""
    parameter = PARAMETERS[name]
    low, high = parameter.softbounds
    if isinstance(parameter, Logarithmic):
        return parameter.spread(size)
    if parameter.whole:
        return [*(range(low, high + 1) if high - low < size else _counts(low, high, size))]
    steps = np.unique(np.round(np.linspace(low, high, size) / parameter.step))
    return [parameter.checked(round(step * parameter.step, 6)) for step in steps]


def _picked(scene: Scene, plot: int, x: float, y: float) -> dict[str, Any]:
    """The two values of the cell under a click; none outside the map."""
    options, found = scene.options, {}
    for name, position in ((options.map_x, x), (options.map_y, y)):
        values = map_values(name, options.map_size)
        if not -0.5 <= position < len(values) - 0.5 or options.map_x == options.map_y:
            return {}
        found[name] = values[round(position)]
    return found


class _Kind(NamedTuple):
    """One thing that a map can show."""

    schemes: Sequence[SchemeLike]
    title: str
    reading: str
    key: Sequence[Style]
    cell: Callable[[list[float], list[Result]], tuple[float, str]]  # from the schemes' rates, its value and its text
    shading: Shading | None = None  # without one, a cell's value is its place in the key


def _gain(scene: Scene, unit: str) -> _Kind:
    schemes = scene.options.map_scheme, scene.options.map_baseline
    first, second = (style_of(scheme).label for scheme in schemes)
    full = _FULL_COLOUR * (scene.settings.users if scene.options.measure == "sum" else 1)
    is_the_papers = set(schemes) == {"linear_rc", "polynomial_nrc"} and scene.options.measure != "worst"
    return _Kind(
        schemes,
        f"Gain of {first} over {second} ({unit})",
        "Its colour shows which scheme leads." + (_WHY_LINEAR_LEADS if is_the_papers else ""),
        [Style(f"{first} ahead", tint(BLUE, 0.5)), Style(f"{second} ahead", tint(RED, 0.5))],
        lambda rates, _: (rates[0] - rates[1], two_decimals(rates[0] - rates[1], signed=True)),
        Shading(f"Gain ({unit})", _GAIN_COLOURS, -full, full),
    )


def _winner(scene: Scene, unit: str) -> _Kind:
    schemes = scene.options.schemes

    def cell(rates: list[float], _: list[Result]) -> tuple[float, str]:
        best, lead = int(np.nanargmax(rates)), np.ptp(sorted(filter(math.isfinite, rates))[-2:])
        return (best, f"{scheme_of(schemes[best]).short_label}\n+{lead:.2f}") if lead >= _TIE else (len(rates), "tie")

    key = [*(Style(style.label, tint(style.color, 0.5)) for style in map(style_of, schemes)), Style("Tie", _GREY)]
    title = f"The best of the ticked schemes, and its lead over the next ({unit})"
    return _Kind(schemes, title, "Its colour shows which scheme leads.", key, cell)


def _value(scene: Scene, unit: str) -> _Kind:
    options = scene.options

    def cell(rates: list[float], results: list[Result]) -> tuple[float, str]:
        if rates[0] < options.map_target:
            rounds_up = round(rates[0], 2) >= options.map_target
            return _MISSED, f"< {rates[0]:.2f}" if rounds_up else f"{rates[0]:.2f}"
        leaks = options.map_aclr and results[0].aclr_db < results[0]._settings.min_aclr_db
        return (_LEAKS, f"{rates[0]:.2f}") if leaks else (_MET, f"✓ {rates[0]:.2f}")

    goal = f"{options.map_target:g} bit/s/Hz" + (" and the ACLR limit" if options.map_aclr else "")
    key = [Style(f"Meets {goal}", tint(BLUE, 0.4)), Style("The rate is too low", _GREY)]
    if options.map_aclr:
        key.append(Style("Has the rate, but leaks too much", tint(ORANGE, 0.45)))
    title = f"The rate of {style_of(options.map_scheme).label} ({unit})"
    return _Kind([options.map_scheme], title, "A tick marks the cells that meet your target.", key, cell)


_KINDS = {"gain": _gain, "winner": _winner, "value": _value}


class _Map:
    def __init__(self, scene: Scene) -> None:
        self.scene, options = scene, scene.options
        self.names = options.map_x, options.map_y
        self.values = [map_values(name, options.map_size) for name in self.names]
        self.measure = MEASURES[options.measure]
        self.kind = _KINDS[options.map_show](scene, self.measure.unit)
        self.cells: list[Cell] = []
        column = "rate" if options.measure == "mean" else f"{options.measure} rate"
        self.rows: list[tuple[Any, ...]] = [
            (*self.names, *(f"{scheme_of(s).name} {column}" for s in self.kind.schemes))
        ]
        self.cheapest: Result | None = None  # of the cells that meet the target, the one with the fewest pilots

    def queries(self, x: int, y: int) -> list[Query]:
        settings = self.scene.settings.at(self.names[0], self.values[0][x]).at(self.names[1], self.values[1][y])
        return [Query(settings, scheme, self.scene.options.methods[0]) for scheme in self.kind.schemes]

    def add(self, x: int, y: int, outcomes: list[Outcome]) -> None:
        rates = [self.measure.of(one) if isinstance(one, Result) else math.nan for one in outcomes]
        self.rows.append((self.values[0][x], self.values[1][y], *rates))
        results = [one for one in outcomes if isinstance(one, Result)]
        refusals = [str(one) for one in outcomes if not isinstance(one, Result)]
        if len(results) < min(len(outcomes), 2):  # a winner is still found among the rest
            self.cells.append(Cell(x, y, math.nan, "–", refusals[0]))
            return
        tip = ". ".join([", ".join(f"{one.label} {self.measure.of(one):.2f}" for one in results), *refusals])
        value, text = self.kind.cell(rates, results)
        if self.scene.options.map_show == "value":
            tip += f", ACLR {results[0].aclr_db:.1f} dB" if self.scene.options.map_aclr else ""
            if value == _MET:
                self.cheapest = min(self.cheapest or results[0], results[0], key=lambda one: one.training_symbols)
        self.cells.append(Cell(x, y, value, text, tip))

    def _findings(self) -> str:
        """What only the finished map can say."""
        if len(self.cells) < len(self.values[0]) * len(self.values[1]):
            return ""
        table, words = np.array(self.rows[1:], float), ""
        for name, other in zip(self.names, (1, 0), strict=True):
            lines = [rates for value in self.values[other] for rates in table[table[:, other] == value, 2:].T]
            known = [rates for rates in lines if np.isfinite(rates).any()]
            if known and all(map(is_flat, known)):
                words += f"The rates repeat, because {without_effect(name, self.scene.settings)} "
        if self.scene.options.map_show == "value" and self.cheapest is None:
            words += "No cell meets your target. "
        if (best := self.cheapest) and best.training_symbols and {"levels", "pilots"} & set(self.names):
            words += (
                f"The cheapest training here that meets the target has N = {best._settings.levels} and "
                f"Q = {best._settings.pilots}: {best.training_symbols:,} pilots. "
            )
        return words

    def chart(self) -> Chart:
        x, y = (
            Axis.of_names(axis_label(PARAMETERS[name]), [number_text(value).replace("-", "−") for value in values])
            for name, values in zip(self.names, self.values, strict=True)
        )
        here_x, here_y = (
            round(np.interp(getattr(self.scene.settings, name), values, range(len(values))))
            for name, values in zip(self.names, self.values, strict=True)
        )
        corners = np.array([[-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1]]) * 0.48
        outline = Series(Style("Nearest to your setting", BLACK), here_x + corners[0], here_y + corners[1])
        formula = "the refined formula" if self.scene.options.pair == "refined" else "Prop. 1"
        _, title, reading, key, _, shading = self.kind
        return Chart(
            title,
            f"{self._findings()}Each cell is one setting, by {formula} for this draw of the hardware. {reading}",
            x,
            y,
            [outline],
            cells=list(self.cells),
            shading=shading or Shading("", tuple(style.color for style in key), -0.5, len(key) - 0.5),
            key=key,
            rows=list(self.rows),
            pickable=True,
            advice="Click a cell to move the sliders there.",
        )


def draw(scene: Scene) -> Steps:
    regimes = _Map(scene)
    if regimes.names[0] == regimes.names[1]:
        yield Frame([empty_chart("Regime map", "Choose two different parameters.")])
        return
    if scene.options.map_show != "value" and len(set(regimes.kind.schemes)) < 2:
        yield Frame([empty_chart("Regime map", "Choose at least two schemes to compare.")])
        return
    # Cells along the SNR share their training, so they are made together.
    columns, rows = (range(len(values)) for values in regimes.values)
    places = list(product(columns, rows))
    if regimes.names[1] != "snr_db":
        places.sort(key=lambda place: place[1])
    yield Frame([regimes.chart()])
    for index, place in enumerate(places):
        batch = Batch(regimes.queries(*place))
        yield from part_of(batch, index, len(places))
        regimes.add(*place, [batch.outcomes[query] for query in batch.queries])
        yield Frame([regimes.chart()])


def reads(scene: Scene) -> Reads:
    return Reads(draws_aclr_limit=scene.options.map_show == "value" and scene.options.map_aclr)


_OPTIONS = ("map_x", "map_y", "map_show", "map_scheme", "map_baseline", "map_target", "map_aclr", "map_size")
_CONTROLS = (*_OPTIONS, "schemes", "pair", "power_control", "measure")
VIEW = View("Regime map", "Regime map", draw, reads, _CONTROLS, headline=True, simulates=False, picked=_picked)
