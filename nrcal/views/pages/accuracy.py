"""How far to trust each formula, and where the power and the rate go."""

import numpy as np

from ...arrays import decibels
from ...calibration.schemes.table import SchemeLike
from ...errors import Unavailable
from ...evaluation.result import Result
from ...rates.formulas.paper import prop2
from ...rates.methods import METHODS
from ...style import BLACK, CYCLE, IDEAL
from ..charts.along import YOUR_SETTING, Along, sindr_db
from ..charts.chart import Axis, Chart, Series, empty_chart, y_values
from ..diagnosis import distortion_warnings
from ..frame import Frame, Steps
from ..scene import Scene
from ..view import Reads, View

_TERMS = {
    "signal": "Signal",
    "self_interference": "Self-interference",
    "multiuser_interference": "Other users",
    "distortion": "Distortion",
}
_FLOOR_DB = -40
_NOTABLE_GAIN = 0.1  # bit/s/Hz; a smaller one cannot be seen
_ERRORS = (
    "Zero is the waveform simulation, and a point above it is too optimistic. Monte Carlo simulates the paper's "
    "simplified amplifier, so it checks the paper's formulas. Both leave out the distortion that is beamformed at the "
    f"users. {YOUR_SETTING}"
)
_SPLIT = "Prop. 2: the rate lost at the base station and at the users"
_NEGATIVE = "Prop. 2 assumes an SINDR well above 1, so it is not drawn where it would give a negative rate."


def _error_chart(along: Along, scheme: SchemeLike, formulas: list[str]) -> Chart:
    truth, series = along.sindr_markers(scheme, "waveform"), []
    for method in (*formulas, "monte_carlo"):
        errors = along.values(truth.x, scheme, method, sindr_db) - truth.y
        series.append(Series(METHODS[method].style, truth.x, errors, source=f"{method} minus waveform"))
    own = along.values(truth.x, scheme, "monte_carlo", "sindr_db_error")
    series[-1] = series[-1]._replace(kind="markers", error=np.hypot(own, truth.error))
    title = "Error of each method against the waveform simulation"
    return along.chart(title, _ERRORS, "SINDR error (dB)", series, include=[-0.5, 0.5])


def _budget_chart(along: Along, scheme: SchemeLike, methods: tuple[str, str]) -> Chart:
    title = "The signal and impairments that each user receives"
    formula, simulated = (along.outcome(scheme, method) for method in methods)
    if not isinstance(formula, Result):
        return empty_chart(title, str(formula))
    order = np.argsort(formula.hardware.path_gain)
    ranks = np.arange(1, order.size + 1)
    series = [Series(IDEAL.named("Noise"), [0.5, order.size + 0.5], [0, 0])]
    for style, (term, label) in zip(CYCLE, _TERMS.items(), strict=False):
        for result in (one for one in (formula, simulated) if isinstance(one, Result)):
            level = np.maximum(decibels(getattr(result, term)[order]), _FLOOR_DB)
            line = Series(style.named(label), ranks, level, source=result.method)
            series.append(line if result is formula else line._replace(kind="markers"))
    x = Axis.spanning("User, from the weakest path to the strongest", 0.5, order.size + 0.5, whole=True)
    caption = (
        "The highest curve besides the signal is what limits a user most. Lines come from the formula, and markers "
        f"from the simulation. Powers below −{-_FLOOR_DB} dB are drawn at that level."
    )
    return Chart(title, caption, x, Axis.around("Power over noise (dB)", y_values(series)), series)


def _split_chart(along: Along, scheme: SchemeLike) -> Chart:
    splits = np.full((len(along.line_points), 3), np.nan)
    for row, value in zip(splits, along.line_points, strict=True):
        try:
            row[:] = prop2(along.at(value), scheme)
        except Unavailable:
            continue
    ideal, station, users = splits.T
    is_negative = (ideal < 0) | (ideal - station - users < 0)
    splits[is_negative] = np.nan
    if is_negative.any() and np.isnan(splits).all():
        return empty_chart(_SPLIT, _NEGATIVE)
    lines = (
        (IDEAL.named("Ideal"), ideal),
        (CYCLE[4]._replace(label="Base-station loss", dash="solid"), station),
        (CYCLE[1].named("User loss"), users),
        (CYCLE[0]._replace(label="Remaining", color=BLACK), ideal - station - users),
    )
    series = [Series(style, along.line_points, values, source="prop2") for style, values in lines]
    caption = "The ideal rate minus both losses is the rate that remains. "
    caption += _NEGATIVE if is_negative.any() else "Prop. 2 assumes an SINDR well above 1."
    if np.nanmin([*station, *users, 0]) < -_NOTABLE_GAIN:
        caption += " A negative loss is a gain."
    return along.chart(_SPLIT, caption, "bit/s/Hz per user", series, include=[0])


def draw(scene: Scene) -> Steps:
    along, scheme = Along(scene.settings, scene.options.axis), scene.options.accuracy_scheme
    paper = ["lemma1", "prop1", "prop3"] if scheme == "uncalibrated" else ["prop1"]
    points = {*along.line_points, *along.marker_points}
    yield from along.compute(points, [(scheme, method) for method in (*paper, "refined")])
    split, beamformed = _split_chart(along, scheme), distortion_warnings(scene.settings, [scheme])

    def frame() -> Frame:
        errors = _error_chart(along, scheme, [*paper, "refined"])
        charts = [errors, _budget_chart(along, scheme, scene.options.methods), split]
        notes = along.notes([scheme], scene.options.methods) + along.notes_on_the_paper(scheme)
        return Frame(charts, beamformed + notes)

    yield frame()
    yield from along.simulate([(scheme, "monte_carlo"), (scheme, "waveform")], frame)


_CONTROLS = ("axis", "accuracy_scheme", "pair", "power_control")
VIEW = View("Accuracy", "Look closer", draw, Reads(), _CONTROLS, headline=True, pinnable=True)
