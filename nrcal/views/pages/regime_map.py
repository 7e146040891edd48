"""Which scheme wins, or by how much, over two parameters."""

from itertools import product
from typing import Any

import numpy as np

from ...calibration.schemes.table import scheme_of, style_of
from ...evaluation.batch import Batch, Outcome, Query
from ...evaluation.result import Result
from ...model.parameters import axis_label, number_text
from ...model.scenario import PARAMETERS
from ...steps import part_of
from ...style import BLACK, BLUE, RED, Style, tint, two_decimals
from ..charts.along import is_flat, without_effect
from ..charts.chart import Axis, Cell, Chart, Series, Shading, empty_chart
from ..frame import Frame, Steps
from ..scene import Scene
from ..view import Reads, View

_TIE = 0.005  # bit/s/Hz; a smaller lead would be printed as 0.00
_FULL_COLOUR = 2.0  # bit/s/Hz
_TIED = Style("Tie", "#d5d9de")
_GAIN_COLOURS = tuple(tint(BLUE if part > 0 else RED, 0.65 * abs(part) ** 0.5) for part in np.linspace(-1, 1, 201))
_WHY_LINEAR_LEADS = (
    " Linear RC can lead where noise dominates, because nonlinear calibration (NRC) radiates less, and at a large "
    "input back-off (IBO), where the amplifiers are linear and NRC only fits the pilots' noise."
)


def map_values(name: str, size: int) -> list[float]:
    """Values on the slider's own steps: evenly spaced, but in equal ratios for the wide counts."""
    parameter = PARAMETERS[name]
    spacing: Any = np.geomspace if name in ("antennas", "users", "pilots") else np.linspace
    steps = np.unique(np.round(spacing(*parameter.softbounds, size) / parameter.step))
    return [parameter.checked(round(step * parameter.step, 6)) for step in steps]


def cell_settings(scene: Scene, x: float, y: float) -> dict[str, Any]:
    """The two values of the cell under a click; none outside the map."""
    options, found = scene.options, {}
    for name, position in ((options.map_x, x), (options.map_y, y)):
        values = map_values(name, options.map_size)
        if not -0.5 <= position < len(values) - 0.5 or options.map_x == options.map_y:
            return {}
        found[name] = values[round(position)]
    return found


class _Map:
    def __init__(self, scene: Scene) -> None:
        self.scene, options = scene, scene.options
        self.names = options.map_x, options.map_y
        self.values = [map_values(name, options.map_size) for name in self.names]
        self.is_gain = options.map_show == "gain"
        self.schemes = (options.map_scheme, options.map_baseline) if self.is_gain else options.schemes
        self.cells: list[Cell] = []
        self.rows: list[tuple[Any, ...]] = [
            (*self.names, *(f"{scheme_of(scheme).name} rate" for scheme in self.schemes))
        ]

    def requests(self, x: int, y: int) -> list[Query]:
        settings = self.scene.settings.at(self.names[0], self.values[0][x]).at(self.names[1], self.values[1][y])
        return [Query(settings, scheme, self.scene.options.methods[0]) for scheme in self.schemes]

    def add(self, x: int, y: int, outcomes: list[Outcome]) -> None:
        rates = [one.rate if isinstance(one, Result) else np.nan for one in outcomes]
        self.rows.append((self.values[0][x], self.values[1][y], *rates))
        tip = ", ".join(f"{style_of(s).label} {r:.2f}" for s, r in zip(self.schemes, rates, strict=True))
        if np.isnan(rates).any():
            self.cells.append(Cell(x, y, np.nan, "–", str(outcomes[int(np.isnan(rates).argmax())])))
        elif self.is_gain:
            gain = rates[0] - rates[1]
            self.cells.append(Cell(x, y, gain, two_decimals(gain, signed=True), tip))
        elif (lead := max(rates) - sorted(rates)[-2]) >= _TIE:
            best = int(np.argmax(rates))
            self.cells.append(Cell(x, y, best, f"{scheme_of(self.schemes[best]).short_label}\n+{lead:.2f}", tip))
        else:
            self.cells.append(Cell(x, y, len(rates), "tie", tip))

    def idle_axes(self) -> list[str]:
        """The parameters that move no rate anywhere on the finished map."""
        if len(self.cells) < len(self.values[0]) * len(self.values[1]):
            return []
        table, idle = np.array(self.rows[1:], float), []
        for name, other in zip(self.names, (1, 0), strict=True):
            lines = [rates for value in self.values[other] for rates in table[table[:, other] == value, 2:].T]
            known = [rates for rates in lines if np.isfinite(rates).any()]
            if known and all(map(is_flat, known)):
                idle.append(name)
        return idle

    def chart(self) -> Chart:
        styles = [style_of(scheme) for scheme in self.schemes]
        if self.is_gain:
            title = f"Gain of {styles[0].label} over {styles[1].label} (bit/s/Hz per user)"
            key = [Style(f"{s.label} ahead", tint(c, 0.5)) for s, c in zip(styles, (BLUE, RED), strict=True)]
            shading = Shading("Gain (bit/s/Hz per user)", _GAIN_COLOURS, -_FULL_COLOUR, _FULL_COLOUR)
        else:
            title = "The best of the ticked schemes, and its lead over the next (bit/s/Hz per user)"
            key = [*(Style(s.label, tint(s.color, 0.5)) for s in styles), _TIED]
            shading = Shading("Best scheme", tuple(style.color for style in key), -0.5, len(key) - 0.5)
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
        caption = (
            f"Each cell compares the rates at one setting, by {formula} for this draw of the hardware, and its colour "
            "shows which scheme leads. Click a cell to move the sliders there."
        )
        if set(self.schemes) == {"linear_rc", "polynomial_nrc"}:
            caption += _WHY_LINEAR_LEADS
        for name in self.idle_axes():
            caption = f"The rates repeat, because {without_effect(name, self.scene.settings)} {caption}"
        return Chart(
            title, caption, x, y, [outline], cells=list(self.cells), shading=shading, key=key, rows=list(self.rows)
        )


def draw(scene: Scene) -> Steps:
    regimes = _Map(scene)
    if regimes.names[0] == regimes.names[1] or len(set(regimes.schemes)) < 2:
        yield Frame([empty_chart("Regime map", "Choose two different parameters, and at least two schemes.")])
        return
    # Cells along the SNR share their training, so they are made together.
    columns, rows = (range(len(values)) for values in regimes.values)
    places = list(product(columns, rows))
    if regimes.names[1] != "snr_db":
        places.sort(key=lambda place: place[1])
    yield Frame([regimes.chart()])
    for index, place in enumerate(places):
        batch = Batch(regimes.requests(*place))
        yield from part_of(batch, index, len(places))
        regimes.add(*place, [batch.outcomes[request] for request in batch.queries])
        yield Frame([regimes.chart()])


_CONTROLS = ("map_x", "map_y", "map_show", "map_scheme", "map_baseline", "map_size", "schemes", "pair", "power_control")
VIEW = View("Regime map", "Look closer", draw, Reads(), _CONTROLS, headline=True, simulates=False)
