"""What each scheme's rate costs as its power is turned down, and where the gain comes from."""

from collections.abc import Generator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...calibration.schemes.headroom import HEADROOM_ALONE
from ...calibration.schemes.table import SchemeLike, scheme_of, style_of
from ...errors import OwnCodeError, Unavailable
from ...evaluation.batch import Batch, Query
from ...evaluation.comparisons import turned_down
from ...evaluation.result import Result
from ...style import IDEAL, tint, two_decimals
from ..charts.chart import Axis, Bar, Chart, Series, empty_chart, y_values
from ..charts.interval import interval_chart
from ..charts.measures import MEASURES, Measure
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


_WATERFALL = "How much rate each idea adds"
_POWER = (
    f"From right to left, each line cuts a scheme's power by up to {BACK_OFFS_DB[-1]} dB; the dot is your setting. "
    "A cut raises the rate while distortion dominates, but lowers the amplifiers' efficiency."
)
_LEAKAGE = (
    "A higher adjacent-channel leakage ratio (ACLR) means less leakage. Points to the right of the vertical line meet "
    "the ACLR limit. A power cut raises the ACLR while distortion causes the leakage."
)
_TURNS_BACK = " A predistorter's line turns back, because the cut also weakens the pilots from which it learns."
_COLUMNS = ("scheme", "power cut (dB)", "rate (bit/s/Hz)", "radiated power (dB)", "efficiency", "ACLR (dB)")
_OFF_THE_LINE = (
    "The dot of {label} lies off its own lines. The lines force it to use all the power that it is allowed. At the "
    "dot it may use a little less, so that fewer peaks are clipped."
)
_NOTABLE_GAP = 0.1  # bit/s/Hz
_NOTABLE_DB = 0.5


def _finished(queries: list[Query]) -> Generator[float, None, Batch]:
    batch = Batch(queries)
    yield from (0.0 for _ in batch)
    return batch


def _waterfall(scene: Scene) -> Generator[float, None, Chart]:
    formula, measure = scene.options.methods[0], MEASURES[scene.options.measure]
    batch = yield from _finished(
        [Query(scene.settings._replace(power_control=power), scheme, formula) for *_, scheme, power in WATERFALL]
    )
    try:
        results = list(map(batch.result, batch.queries))
    except Unavailable as refusal:
        return empty_chart(_WATERFALL, str(refusal))
    rates, ideal = [0.0, *map(measure.of, results)], measure.of_ideal(scene.settings)
    bars = []
    rows: list[tuple[Any, ...]] = [("step", "scheme", "power_control", "rate", "gain")]
    for index, (name, _, scheme, power) in enumerate(WATERFALL):
        start, end = rates[index : index + 2]
        text = two_decimals(end - start, signed=True) if index else f"{end:.2f}"
        bars.append(Bar(index, start, end, tint(style_of(scheme).color, 0.8), text, ideal))
        rows.append((name, scheme_of(scheme).name, power, end, end - start))
    x = Axis.of_names("", [step.tick for step in WATERFALL])
    y = Axis.around(measure.axis, [[1.15 * max(*rates, ideal)]], include=[0])
    caption = (
        f"Each bar adds one idea, up to {rates[-1]:.2f} bit/s/Hz; another order would split the gain differently. "
        "From the third bar on, every scheme has its best power. "
        "“Share power” gives more to the amplifiers that have more headroom."
    )
    return Chart(
        _WATERFALL,
        caption,
        x,
        y,
        [Series(IDEAL, [x.low, x.high], [ideal] * 2)],
        bars=bars,
        rows=rows,
    )


def _trade_off(found: Sequence[Sequence[Result]], measure: Measure, cost: str, x_label: str) -> Chart:
    """For each scheme, `found` has the visitor's result and then those at each power cut."""
    series = []
    for here, *cuts in found:
        x, y = ([getattr(one, cost) for one in cuts], [measure.of(one) for one in cuts])
        series.append(line := Series(style_of(here._link.scheme), np.array(x), np.array(y), source=here.method))
        series.append(line._replace(x=[getattr(here, cost)], y=[measure.of(here)], kind="dots", size=9))
    rows = [
        (one.label, one.back_off_db, measure.of(one), one.radiated_db, one.efficiency, one.aclr_db)
        for results in found
        for one in results
    ]
    x_axis, y_axis = Axis.around(x_label, [one.x for one in series]), Axis.around(measure.axis, y_values(series))
    return Chart("", "", x_axis, y_axis, series, rows=[_COLUMNS, *rows])


def _power_chart(found: Sequence[Sequence[Result]], measure: Measure) -> Chart:
    chart = _trade_off(found, measure, "radiated_db", "Radiated power (dB relative to the nominal power ρ)")
    at_dots = ", ".join(f"{here._link.scheme.short_label} {here.efficiency:.0%}" for here, *_ in found)
    caption = f"{_POWER} Class-B efficiency at the dots: {at_dots}."
    return replace(chart, title="Rate against radiated power and efficiency", caption=caption)


def _leakage_chart(found: Sequence[Sequence[Result]], measure: Measure, limit: float) -> Chart:
    chart = _trade_off(found, measure, "aclr_db", "ACLR (dB)")
    shown = [np.minimum(one.x, _SHOWN_ACLR_DB) if one.kind == "line" else one.x for one in chart.series]
    turns_back = any(
        here.calibration.predistorter
        and min(max(one.aclr_db for one in cuts), _SHOWN_ACLR_DB) > cuts[-1].aclr_db + _NOTABLE_DB
        for here, *cuts in found
    )
    title, caption = "Rate against leakage into the next channel", _LEAKAGE + (_TURNS_BACK if turns_back else "")
    x = Axis.around(chart.x.label, shown, include=[limit])
    return replace(chart, title=title, caption=caption, x=x, current=limit)


def draw(scene: Scene) -> Steps:
    settings, schemes, formula = scene.settings, scene.options.schemes, scene.options.methods[0]
    results = (yield from _finished([Query(settings, scheme, formula) for scheme in schemes])).found()
    found, notes, measure = [], [], MEASURES[scene.options.measure]
    for done, here in enumerate(results):
        cuts = []
        try:
            for cut_db in BACK_OFFS_DB:
                cuts.append(turned_down(settings, here._link.scheme, cut_db, formula))
                yield done / len(results)
        except OwnCodeError as fault:
            notes.append(f"At a power cut of {cut_db} dB, a line ends early. {fault}")
            cuts = cuts or [here]
        found.append([here, *cuts])
        on_line = np.interp(here.radiated_db, [one.radiated_db for one in cuts[::-1]], [one.rate for one in cuts[::-1]])
        if here.calibration.predistorter and abs(here.rate - on_line) > _NOTABLE_GAP:
            notes.append(_OFF_THE_LINE.format(label=here.label))
    power, leakage = _power_chart(found, measure), _leakage_chart(found, measure, settings.min_aclr_db)
    yield Frame([power, (yield from interval_chart(scene)), leakage, (yield from _waterfall(scene))], notes)


_READS = Reads(schemes=[step.scheme for step in WATERFALL], draws_aclr_limit=True)
_CONTROLS = ("schemes", "pair", "power_control", "measure")
VIEW = View("Cost", "Look closer", draw, _READS, _CONTROLS, headline=True, pinnable=True)
