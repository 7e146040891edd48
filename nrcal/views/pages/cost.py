"""What each scheme's rate costs as its power is turned down, and where the gain comes from."""

from collections.abc import Generator
from dataclasses import replace
from typing import Any

import numpy as np

from ...calibration.schemes.table import style_of
from ...evaluation.batch import Batch, Request
from ...evaluation.result import Result
from ...model.settings import rho_of
from ...rates.calibrating import link_at
from ...rates.costs import ACLR_LIMIT_DB, costs_of
from ...rates.formulas.paper import ideal_rate
from ...rates.methods import FORMULAS
from ...style import IDEAL, tint, two_decimals
from ..charts.chart import Axis, Bar, Chart, Series
from ..frame import Frame, Steps
from ..scene import Scene

BACK_OFFS_DB = (0, 1, 2, 3, 4, 6, 8, 10, 12, 15, 18)
_SHOWN_ACLR_DB = 70
# Each step changes one thing. Its name, and the scheme and power after it.
WATERFALL = (
    ("None", "uncalibrated", "published"),
    ("Linear\ncalibration", "linear_rc", "published"),
    ("Back-off", "linear_rc", "best"),
    ("Before\nZF", "linear_csi", "best"),
    ("Curves", "joint_nrc", "best"),
    ("Pre-\ndistortion", "predistorted_nrc", "best"),
)
# Title, axis, the scale of that cost, and caption.
_COSTS = (
    (
        "Rate against radiated power",
        "Radiated power (dB over ρ)",
        1,
        "Along a line the power falls by 18 dB. Dots: your setting.",
    ),
    (
        "Rate against efficiency",
        "Class-B efficiency (%)",
        100,
        "At a lower power, a larger share of the supply becomes heat.",
    ),
    (
        "Rate against leakage",
        "ACLR (dB)",
        1,
        f"Upright: the {ACLR_LIMIT_DB} dB that base stations are usually held to.",
    ),
)


def _results(requests: list[Request]) -> Generator[float, None, list[Result]]:
    batch = Batch(requests)
    yield from (0.0 for _ in batch)
    return batch.results()


def _waterfall(scene: Scene) -> Generator[float, None, Chart]:
    formula = scene.options.methods[0]
    results = yield from _results(
        [Request(scene.settings._replace(power_control=power), scheme, formula) for _, scheme, power in WATERFALL]
    )
    rates, ideal = [0.0, *(result.rate for result in results)], ideal_rate(scene.settings)
    bars = []
    rows: list[tuple[Any, ...]] = [("step", "scheme", "power_control", "rate", "gain")]
    for index, (name, scheme, power) in enumerate(WATERFALL):
        start, end = rates[index : index + 2]
        text = two_decimals(end - start, signed=True) if index else f"{end:.2f}"
        bars.append(Bar(index, start, end, tint(style_of(scheme).color, 0.8), text, ideal))
        rows.append((name.replace("-\n", "").replace("\n", " "), scheme, power, end, end - start))
    x = Axis.of_names("", [name for name, _, _ in WATERFALL])
    y = Axis.around("Rate (bit/s/Hz)", [[1.15 * max(*rates, ideal)]], include=[0])
    caption = f"Each step adds one idea, up to {rates[-1]:.2f}. Another order would share the gain differently."
    return Chart(
        "Where the gain comes from", caption, x, y, [Series(IDEAL, [x.low, x.high], [ideal] * 2)], bars=bars, rows=rows
    )


def draw(scene: Scene) -> Steps:
    settings, formula = scene.settings, scene.options.methods[0]
    results = yield from _results([Request(settings, scheme, formula) for scheme in scene.options.schemes])
    series: list[list[Series]] = [[] for _ in _COSTS]
    for done, (scheme, result) in enumerate(zip(scene.options.schemes, results, strict=True)):
        rows, style = [], style_of(scheme)
        for back_off_db in BACK_OFFS_DB:
            link = link_at(settings, scheme, back_off_db, own_choice=False)
            rows.append((FORMULAS[formula](link).rate(rho_of(settings)), *costs_of(link)))
            yield done / len(results)
        rates, *along = np.array(rows).T
        here = result.radiated_db, result.efficiency, result.aclr_db
        for found, (_, _, scale, _), costs, cost in zip(series, _COSTS, along, here, strict=True):
            found.append(Series(style, scale * costs, rates, source=formula))
            found.append(Series(style, [scale * cost], [result.rate], "dots", source=formula, size=9))
    y = Axis.around("Rate (bit/s/Hz)", [one.y for one in series[0]])
    radiated, efficiency, leakage = (
        Chart(title, caption, Axis.around(label, [one.x for one in found]), y, found)
        for (title, label, _, caption), found in zip(_COSTS, series, strict=True)
    )
    shown = [np.minimum(one.x, _SHOWN_ACLR_DB) if one.kind == "line" else one.x for one in leakage.series]
    leakage = replace(leakage, x=Axis.around(leakage.x.label, shown, include=[ACLR_LIMIT_DB]), current=ACLR_LIMIT_DB)
    yield Frame([radiated, efficiency, leakage, (yield from _waterfall(scene))])
