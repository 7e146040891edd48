"""The calibration of an uploaded capture, and the rates that it would give."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import replace
from html import escape
from typing import TYPE_CHECKING, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...arrays import decibels
from ...calibration.schemes.table import style_of
from ...errors import Unavailable
from ...measured.array.rates import LABELS, ArrayRates, band_mean, relevant
from ...model.settings import Settings
from ...work.steps import completed
from ..charts.along import plane
from ..charts.chart import Axis, Chart, Series, empty_chart
from ..charts.curves import FITTED, PILOTS, curve_chart
from ..charts.slp import convergence_chart
from ..frame import Frame, Steps
from ..scene import Scene
from ..view import Reads, View

if TYPE_CHECKING:  # they need SciPy and pandas, which only an upload may load
    from ...measured.array.capture_file import MeasuredArray
    from ...measured.array.result import ArrayCalibration

_INVITATION = (
    "<p>Upload over-the-air training results to get your array's curves, coefficients and rates. A file has one "
    "row for each transmitter, receiver and drive level, with the columns <code>tx, rx, drive, re, im</code>. "
    "The drive is an rms amplitude in any unit. Missing pairs are fine while the antennas stay connected.</p>"
    "<p>The templates hold the simulated training of the current scenario in that format.</p>"
)
_STILL_SIMULATED = "Only this view uses your capture. The other views still simulate the array that the sliders set."
_UNCHECKED = "The capture has no spare measurements, so nothing can check the result."
_WORKING = '<p class="rate-note">The new result is being computed. Until it is ready, the last result is shown.</p>'
_COEFFICIENTS = FITTED.named(LABELS["coefficients"])
_WEIGHTS = style_of("joint_nrc").named(LABELS["channel_weights"])
_DOWNLOADS = (
    '<button data-action="export" data-what="coefficients">Coefficients and weights (CSV)</button> '
    '<button data-action="export" data-what="calibration">Full result (JSON)</button>'
)
_PLOTS = 4  # the page has no more, so a band's plot takes the place of SLP's
_LIGHT = 500_000  # measurements, which take some hundredths of a second to calibrate again
_PER_SUBCARRIER = 50_000  # its own cost, counted in measurements


class _Latest(NamedTuple):
    choices: tuple[int, float]
    calibration: ArrayCalibration
    rates_for: tuple[object, ...] | None = None
    rates: dict[float | None, ArrayRates] | str = ""  # by subcarrier, or why there are none


# Each capture's last result, for browsing its antennas. The shared cache would keep it after its visitor has left.
_latest: WeakKeyDictionary[MeasuredArray, _Latest] = WeakKeyDictionary()


def _choices(settings: Settings) -> tuple[int, float]:
    return settings.order, settings.peak_drive


def is_heavy(array: MeasuredArray) -> bool:
    """Whether other visitors would feel the work on it."""
    return sum(one.gains.size + _PER_SUBCARRIER for one in array.captures.values()) > _LIGHT


def remember_calibration(array: MeasuredArray, settings: Settings, calibration: ArrayCalibration) -> None:
    _latest[array] = _Latest(_choices(settings), calibration)


def _calibrated(array: MeasuredArray, settings: Settings) -> Generator[float, None, _Latest]:
    from ...measured.array.calibration import calibration_steps

    choices, known = _choices(settings), _latest.get(array)
    if known is None or known.choices != choices:
        known = _latest[array] = _Latest(choices, (yield from calibration_steps(array, *choices)))
    return known


def _with_rates(array: MeasuredArray, settings: Settings) -> Generator[float, None, _Latest]:
    from ...measured.array.result import rate_steps

    known = yield from _calibrated(array, settings)
    if known.rates_for != relevant(settings):
        try:
            known = known._replace(rates=(yield from rate_steps(known.calibration, settings)))
        except Unavailable as refusal:
            known = known._replace(rates=str(refusal))
        known = _latest[array] = known._replace(rates_for=relevant(settings))
    return known


def calibration_of(scene: Scene) -> ArrayCalibration:
    if scene.array is None:
        raise ValueError("No capture is loaded.")
    return completed(_calibrated(scene.array, scene.settings)).calibration


def _antenna_chart(result: ArrayCalibration, number: int, part: str) -> Chart:
    title = f"Mismatch curve of antenna {result.names.get(number, number)}"
    if number in result.dead:
        return empty_chart(title, "This antenna is dead, so it has no curve.")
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
    return replace(curve_chart(number, part, caption, "Drive (the file's unit)", curves), title=title)


def _band_chart(whole: ArrayCalibration) -> Chart:
    title, each = "How reliable the calibration is across the band", whole.subcarriers.values()
    keys, residual_db = np.array(list(whole.subcarriers)), np.array([one.residual_db for one in each])
    if np.isnan(residual_db).all():
        return empty_chart(title, _UNCHECKED)
    uncertainty = np.array([one._median_uncertainty for one in each])
    series = [
        Series(FITTED.named("Median uncertainty"), keys, decibels(uncertainty**2), "dots", size=5),
        Series(PILOTS.named("Residual"), keys, residual_db, "dots", size=5),
    ]
    caption = "Each subcarrier is calibrated on its own. Lower is better for both. The other plots show one subcarrier."
    if whole.noise_subcarriers:
        caption += " Subcarriers that hold only noise have no dots."
    span = [*keys, *whole.noise_subcarriers]
    x = Axis.spanning("Subcarrier", min(span), max(span), whole=not (keys % 1).any())
    return Chart(title, caption, x, Axis.around("Level (dB)", [one.y for one in series], least=2), series)


def _quality_chart(result: ArrayCalibration) -> Chart:
    title, numbers = "How reliable each antenna's calibration is", result.antennas
    if np.isnan(result.residual_db):
        return empty_chart(title, _UNCHECKED)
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


def _subcarrier_charts(result: ArrayCalibration, number: int, part: str) -> list[Chart]:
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


def array_charts(whole: ArrayCalibration, number: int, part: str, subcarrier: float | None = None) -> list[Chart]:
    """The band as a whole, if there is one, and then one subcarrier: by default the first."""
    if len(whole.subcarriers) < 2:
        return _subcarrier_charts(whole, number, part)
    key = min(whole.subcarriers) if subcarrier is None else subcarrier
    charts = _subcarrier_charts(whole.subcarriers[key], number, part)
    return [_band_chart(whole), *(replace(one, title=f"{one.title},\non subcarrier {key:.10g}") for one in charts)]


def _rates_html(each: dict[float | None, ArrayRates] | str) -> str:
    """A card for each rate, then what qualifies them."""
    if isinstance(each, str):
        return f'<p class="rate-note">{escape(each)} {_STILL_SIMULATED}</p>'
    rates = band_mean(list(each.values()))
    cards = "".join(
        f'<li><span class="name">{label}</span><b>{getattr(rates, name):.2f}</b> bit/s/Hz per user</li>'
        for name, label in LABELS.items()
    )
    notes = "".join(f'<p class="rate-note">{escape(note)}</p>' for note in rates.notes)
    return (
        f'<ul class="array-rates" aria-label="Predicted rates of your array">{cards}</ul>{notes}'
        f'<p class="caption">{escape(rates.assumptions)} <b>{_STILL_SIMULATED}</b></p>'
    )


def _frame(scene: Scene, array: MeasuredArray, known: _Latest, ending: str) -> Frame:
    whole, keys = known.calibration, list(known.calibration.subcarriers)
    key = keys[: scene.options.subcarrier][-1] if keys else None
    charts = array_charts(whole, array.antennas[: scene.options.antenna][-1], scene.options.part, key)
    charts = charts[:_PLOTS]
    words, notes = f"<b>{escape(array.name)}</b>: {whole.in_words()}", list(whole.notes)
    if key is not None and len(keys) > 1:
        shown = whole.subcarriers[key]
        words += f" <b>Subcarrier {key:.10g}</b>: {shown.in_words()}"
        if isinstance(known.rates, dict) and key in known.rates:
            words += f" With the weights, its rate is {known.rates[key].channel_weights:.2f} bit/s/Hz."
        notes += [f"Subcarrier {key:.10g}: {note}" for note in shown.notes if note not in whole.notes]
    limits = {"antenna": array.antennas.size, "subcarrier": max(len(keys), 1)}
    numbering = {"antenna": array.antennas.tolist()} | ({"subcarrier": keys} if keys else {})
    if array.names:
        numbering["antenna_names"] = [array.names[number] for number in array.antennas.tolist()]
    html = f"{_rates_html(known.rates) if known.rates else ''}<p>{words} {ending}</p>"
    return Frame(charts, list(dict.fromkeys(notes)), html, limits, numbering=numbering)


def draw(scene: Scene) -> Steps:
    if (array := scene.array) is None:
        yield Frame(html=_INVITATION)
        return
    known, wanted = _latest.get(array), (_choices(scene.settings), relevant(scene.settings))
    # All work up to the first frame counts as formulas, which other visitors wait behind. So the last result leads.
    if is_heavy(array) and (known is None or (known.choices, known.rates_for) != wanted):
        frame = Frame() if known is None else _frame(scene, array, known, "")
        yield replace(frame, html=_WORKING + frame.html)
    known = yield from _with_rates(array, scene.settings)
    yield _frame(scene, array, known, _DOWNLOADS)


def reads(scene: Scene) -> Reads:
    if scene.array is None:
        return Reads((), why_not="Until you upload a capture, these controls only set the templates.")
    of_users = (
        "users",
        "seed",
        "delta2",
        "theta_deg",
        "ideal_users",
        "csi_error",
        "downlink_pilots",
        "path_compensation",
    )
    return Reads(("order", "peak_drive", "snr_db", *of_users), why_not="Your capture takes its place.")


VIEW = View("Array", "Your hardware", draw, reads, ("antenna", "part", "subcarrier"))
