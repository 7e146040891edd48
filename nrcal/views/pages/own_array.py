"""The calibration of an uploaded capture, and the rates that it would give."""

from html import escape
from weakref import WeakKeyDictionary

import numpy as np

from ...arrays import decibels
from ...calibration.schemes.table import style_of
from ...errors import Unavailable
from ...measured.array.calibration import calibrate_array
from ...measured.array.capture_file import MeasuredArray
from ...measured.array.rates import LABELS
from ...measured.array.result import ArrayCalibration, rates_of
from ...model.settings import Settings
from ..charts.along import plane
from ..charts.chart import Axis, Chart, Series, empty_chart
from ..charts.curves import FITTED, PILOTS, curve_chart
from ..charts.slp import convergence_chart
from ..frame import Frame, Steps
from ..scene import Scene

_INVITATION = (
    "<p>Upload over-the-air training results to get your array's curves, coefficients and rates. A file has one "
    "row for each transmitter, receiver and drive level, with the columns <code>tx, rx, drive, re, im</code>. "
    "The drive is an rms amplitude in any unit. Missing pairs are fine while the antennas stay connected.</p>"
    "<p>The templates hold the simulated training of the current scenario in that format.</p>"
)
_STILL_SIMULATED = "Only this view uses your capture. The other views still simulate the array that the sliders set."
_COEFFICIENTS = FITTED.named(LABELS["coefficients"])
_WEIGHTS = style_of("joint_nrc").named(LABELS["channel_weights"])
_DOWNLOADS = (
    '<button data-action="export" data-what="coefficients">Coefficients and weights (CSV)</button> '
    '<button data-action="export" data-what="calibration">Full result (JSON)</button>'
)
# Each capture's last result, for browsing its antennas. The shared cache would keep it after its visitor has left.
_latest: WeakKeyDictionary[MeasuredArray, tuple[tuple[int, float], ArrayCalibration]] = WeakKeyDictionary()


def _choices(settings: Settings) -> tuple[int, float]:
    return settings.order, settings.peak_drive


def remember_calibration(array: MeasuredArray, settings: Settings, calibration: ArrayCalibration) -> None:
    _latest[array] = _choices(settings), calibration


def calibration_of(scene: Scene) -> ArrayCalibration:
    if scene.array is None:
        raise ValueError("No capture is loaded.")
    choices, known = _choices(scene.settings), _latest.get(scene.array)
    if known is None or known[0] != choices:
        known = _latest[scene.array] = choices, calibrate_array(scene.array, *choices)
    return known[1]


def _antenna_chart(result: ArrayCalibration, number: int, part: str) -> Chart:
    if number in result.dead:
        return empty_chart(f"Mismatch curve of antenna {number}", "This antenna is dead, so it has no curve.")
    index = int(np.searchsorted(result.antennas, number))
    drives, sent = np.linspace(0, result.levels[-1], 49), np.isfinite(result.factors[index])
    curves = [
        Series(FITTED, drives, result.curves(drives)[index]),
        Series(PILOTS, result.levels[sent], result.factors[index, sent], "markers"),
    ]
    caption = (
        "The mismatch μₘ is transmit gain over receive gain. The fitted curve should pass through the measured "
        "markers; a higher polynomial order Π lets it bend more."
    )
    return curve_chart(number, part, caption, "Drive (the file's unit)", curves)


def _quality_chart(result: ArrayCalibration) -> Chart:
    title, numbers = "How reliable each antenna's calibration is", result.antennas
    if np.isnan(result.residual_db):
        return empty_chart(title, "The capture has no spare measurements, so nothing can check the result.")
    series = [
        Series(FITTED.named("Uncertainty"), numbers, decibels(result.uncertainty**2), "dots", size=5),
        Series(PILOTS.named("Residual"), numbers, result.antenna_residual_db, "dots", size=5),
    ]
    caption = (
        "The uncertainty is the expected relative error of an antenna's weight. The residual is the part of its "
        "pilots that the fit does not explain. Lower is better for both."
    )
    x = Axis.spanning("Antenna", numbers[0], numbers[-1], whole=True)
    return Chart(title, caption, x, Axis.around("Level (dB)", [one.y for one in series], least=2), series)


def array_charts(result: ArrayCalibration, number: int, part: str) -> list[Chart]:
    numbers, c = result.antennas, result.coefficients
    return [
        _antenna_chart(result, number, part),
        plane(
            "Each antenna's correction: coefficient or weight",
            "Each dot is one antenna's complex correction. Use only one kind: multiply the channel estimate by the "
            "weights before precoding, or the precoded signal by the coefficients.",
            [
                Series(style, z.real, z.imag, "dots", size=5)
                for style, z in ((_COEFFICIENTS, c), (_WEIGHTS, result.channel_weights))
            ],
        ),
        _quality_chart(result),
        convergence_chart(result.slp, numbers),
    ]


def _rates_html(result: ArrayCalibration, settings: Settings) -> str:
    """A card for each rate, then what qualifies them."""
    try:
        rates = rates_of(result, settings)
    except Unavailable as refusal:
        return f'<p class="rate-note">{escape(str(refusal))} {_STILL_SIMULATED}</p>'
    cards = "".join(
        f'<li><span class="name">{label}</span><b>{getattr(rates, name):.2f}</b> bit/s/Hz per user</li>'
        for name, label in LABELS.items()
    )
    notes = "".join(f'<p class="rate-note">{escape(note)}</p>' for note in rates.notes)
    return (
        f'<ul class="array-rates" aria-label="Predicted rates of your array">{cards}</ul>{notes}'
        f'<p class="caption">{escape(rates.assumptions)} <b>{_STILL_SIMULATED}</b></p>'
    )


def draw(scene: Scene) -> Steps:
    if scene.array is None:
        yield Frame(html=_INVITATION)
        return
    whole = result = calibration_of(scene)
    name = scene.array.name
    if whole.subcarriers:
        key = list(whole.subcarriers)[: scene.options.subcarrier][-1]
        result, name = whole.subcarriers[key], f"{name}, subcarrier {key:.10g}"
    charts = array_charts(result, scene.array.antennas[: scene.options.antenna][-1], scene.options.part)
    html = f"{_rates_html(result, scene.settings)}<p><b>{escape(name)}</b>: {result.in_words()} {_DOWNLOADS}</p>"
    limits = {"antenna": scene.array.antennas.size, "subcarrier": max(len(whole.subcarriers), 1)}
    notes = list(dict.fromkeys((*result.notes, *whole.notes)))
    yield Frame(charts, notes, html, limits, numbering={"antenna": scene.array.antennas.tolist()})
