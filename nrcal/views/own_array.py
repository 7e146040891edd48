"""Polynomial NRC for an uploaded capture."""

from html import escape
from weakref import WeakKeyDictionary

import numpy as np

from ..measured.array_calibration import ArrayCalibration, calibrate_array
from ..measured.capture_file import MeasuredArray
from .chart import Axis, Chart, Series, empty_chart
from .common import plane
from .curve_chart import FITTED, PILOTS, curve_chart
from .frame import Frame, Steps
from .scene import Scene
from .slp_charts import convergence_chart

_INVITATION = (
    "<p>Upload over-the-air training results to get your array's curves and coefficients. A file has one row "
    "for each transmitter, receiver and drive level, with the columns <code>tx, rx, drive, re, im</code>. "
    "The drive is an rms amplitude in any unit. Missing pairs are fine while the antennas stay connected.</p>"
    "<p>The templates hold the simulated training of the current scenario in that format.</p>"
)
_DOWNLOADS = (
    '<button data-action="export" data-what="coefficients">Coefficients (CSV)</button> '
    '<button data-action="export" data-what="calibration">Full result (JSON)</button>'
)
# Each capture's last result, for browsing its antennas. The shared cache would keep it after its visitor has left.
_latest: WeakKeyDictionary[MeasuredArray, tuple[tuple[int, float], ArrayCalibration]] = WeakKeyDictionary()


def calibration_of(scene: Scene) -> ArrayCalibration:
    if scene.array is None:
        raise ValueError("No capture is loaded.")
    choices, known = (scene.settings.order, scene.settings.peak_drive), _latest.get(scene.array)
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
    caption = "The slider for the order Π sets how much the fit may bend."
    return curve_chart(number, part, caption, "Drive (the file's unit)", curves)


def array_charts(result: ArrayCalibration, number: int, part: str) -> list[Chart]:
    numbers, c, antennas = result.antennas, result.coefficients, FITTED.named("Antennas")
    return [
        _antenna_chart(result, number, part),
        plane(
            "Coefficients",
            "Multiply each antenna's signal by its dot.",
            [Series(antennas, c.real, c.imag, "dots", size=5)],
        ),
        Chart(
            "Residual of each transmitter",
            "What the curves leave of its pilots. A high one deserves a look.",
            Axis.spanning("Antenna", numbers[0], numbers[-1], whole=True),
            Axis.around("Residual (dB)", [result.antenna_residual_db], least=2),
            [Series(antennas, numbers, result.antenna_residual_db, "dots", size=5)],
        ),
        convergence_chart(result.slp, numbers),
    ]


def draw(scene: Scene) -> Steps:
    if scene.array is None:
        yield Frame(html=_INVITATION)
        return
    result = calibration_of(scene)
    charts = array_charts(result, scene.array.antennas[: scene.options.antenna][-1], scene.options.part)
    facts = f"{result.antennas.size} live antennas, {result.levels.size} levels, residual {result.residual_db:.1f} dB."
    html = f"<p><b>{escape(scene.array.name)}</b>: {facts} {_DOWNLOADS}</p>"
    yield Frame(charts, result.notes, html, {"antenna": scene.array.antennas.size})
