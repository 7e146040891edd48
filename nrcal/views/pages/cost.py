"""What each scheme's rate costs as its power is turned down, and where the gain comes from."""

from collections.abc import Generator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...calibration.schemes.headroom import HEADROOM_ALONE
from ...calibration.schemes.table import SchemeLike, scheme_of, style_of
from ...evaluation.batch import Batch, Query
from ...evaluation.result import Result
from ...model.settings import rho_of
from ...rates.calibrating import link_at
from ...rates.costs import costs_of
from ...rates.formulas.paper import ideal_rate
from ...rates.methods import formula_named
from ...style import IDEAL, tint, two_decimals
from ..charts.chart import Axis, Bar, Chart, Series
from ..frame import Frame, Steps
from ..scene import Scene
from ..view import Reads, View

BACK_OFFS_DB = (0, 1, 2, 3, 4, 6, 8, 10, 12, 15, 18)
_SHOWN_ACLR_DB = 70


class _Step(NamedTuple):
    """Each step of the waterfall changes one thing."""

    name: str
    tick: str  # short enough for a phone
    scheme: SchemeLike
    power_control: str


WATERFALL = (
    _Step("None", "None", "uncalibrated", "published"),
    _Step("Linear calibration", "One\nfactor", "linear_rc", "published"),
    _Step("Power cut", "Power\ncut", "linear_rc", "best"),
    _Step("Before precoder", "Before\nprecoder", "linear_csi", "best"),
    _Step("Nonlinear calibration", "Whole\ncurve", "joint_nrc", "best"),
    _Step("Share by headroom", "Share\npower", HEADROOM_ALONE, "best"),
    _Step("Predistortion", "Pre-\ndistort", "predistorted_nrc", "best"),
)


class _Cost(NamedTuple):
    title: str
    axis: str
    scale: float
    caption: str


_COSTS = (
    _Cost(
        "Rate against radiated power",
        "Radiated power (dB relative to the nominal power ρ)",
        1,
        f"From right to left, each line cuts a scheme's power by up to {BACK_OFFS_DB[-1]} dB; the dot is your "
        "setting. A cut raises the rate while distortion dominates, and lowers it once noise does.",
    ),
    _Cost(
        "Rate against amplifier efficiency",
        "Class-B efficiency (%)",
        100,
        "Efficiency is the share of the supply power that a class-B amplifier radiates. A power cut lowers it. The "
        "best schemes lie towards the top right.",
    ),
    _Cost(
        "Rate against leakage into the next channel",
        "ACLR (dB)",
        1,
        "A higher adjacent-channel leakage ratio (ACLR) means less leakage, and a power cut raises it. Points to the "
        "right of the vertical line meet the ACLR limit.",
    ),
)
_OFF_THE_LINE = (
    "The dot of {label} lies off its own lines. The lines force it to use all the power that it is allowed. At the "
    "dot it may use a little less, so that fewer peaks are clipped."
)
_NOTABLE_GAP = 0.1  # bit/s/Hz


def _results(requests: list[Query]) -> Generator[float, None, list[Result]]:
    batch = Batch(requests)
    yield from (0.0 for _ in batch)
    return list(map(batch.result, requests))


def _waterfall(scene: Scene) -> Generator[float, None, Chart]:
    formula = scene.options.methods[0]
    results = yield from _results(
        [Query(scene.settings._replace(power_control=power), scheme, formula) for *_, scheme, power in WATERFALL]
    )
    rates, ideal = [0.0, *(result.rate for result in results)], ideal_rate(scene.settings)
    bars = []
    rows: list[tuple[Any, ...]] = [("step", "scheme", "power_control", "rate", "gain")]
    for index, (name, _, scheme, power) in enumerate(WATERFALL):
        start, end = rates[index : index + 2]
        text = two_decimals(end - start, signed=True) if index else f"{end:.2f}"
        bars.append(Bar(index, start, end, tint(style_of(scheme).color, 0.8), text, ideal))
        rows.append((name, scheme_of(scheme).name, power, end, end - start))
    x = Axis.of_names("", [step.tick for step in WATERFALL])
    y = Axis.around("Rate (bit/s/Hz)", [[1.15 * max(*rates, ideal)]], include=[0])
    caption = (
        f"Each bar adds one idea, up to {rates[-1]:.2f} bit/s/Hz; another order would split the gain differently. "
        "From the third bar on, every scheme has its best power. "
        "“Share power” gives more to the amplifiers that have more headroom."
    )
    return Chart(
        "How much rate each idea adds",
        caption,
        x,
        y,
        [Series(IDEAL, [x.low, x.high], [ideal] * 2)],
        bars=bars,
        rows=rows,
    )


def draw(scene: Scene) -> Steps:
    settings, formula, limit = scene.settings, scene.options.methods[0], scene.settings.min_aclr_db
    notes = []
    results = yield from _results([Query(settings, scheme, formula) for scheme in scene.options.schemes])
    series: list[list[Series]] = [[] for _ in _COSTS]
    for done, (scheme, result) in enumerate(zip(scene.options.schemes, results, strict=True)):
        rows, style = [], style_of(scheme)
        for back_off_db in BACK_OFFS_DB:
            link = link_at(settings, scheme, back_off_db, own_choice=False)
            rows.append((formula_named(formula).powers(link).rate(rho_of(settings)), *costs_of(link)))
            yield done / len(results)
        rates, *along = np.array(rows).T
        if (
            result.calibration.predistorter
            and abs(result.rate - np.interp(result.aclr_db, along[2], rates)) > _NOTABLE_GAP
        ):
            notes.append(_OFF_THE_LINE.format(label=style.label))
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
    leakage = replace(leakage, x=Axis.around(leakage.x.label, shown, include=[limit]), current=limit)
    yield Frame([radiated, efficiency, leakage, (yield from _waterfall(scene))], notes)


_READS = Reads(schemes=[step.scheme for step in WATERFALL], draws_aclr_limit=True)
_CONTROLS = ("schemes", "pair", "power_control")
VIEW = View("Cost", "Look closer", draw, _READS, _CONTROLS, headline=True, pinnable=True)
