"""The amplifier in use, with the samples behind it if it was measured."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import decibels, power
from ...model.amplifier import Amplifier, FunctionAmplifier, MeasuredAmplifier
from ...model.hardware import amplifier_of
from ...model.scenario import PARAMETERS
from ...style import BLACK, ORANGE, RED, SKY, Style
from ..charts.chart import Axis, Chart, Series
from ..frame import Frame, Steps
from ..scene import Scene
from ..view import Reads, View

if TYPE_CHECKING:
    from ...measured.amplifier.memory import Response
    from ...measured.amplifier.result import AmplifierFit

_SAMPLES = Style("Samples", SKY)
_LEFT_OUT = Style("Left out", RED, marker="diamond")
_REACH_DB = 25  # beyond the fitted rows; a placeholder further out would squeeze them into a corner
_MOST_LEFT_OUT = 1000  # more markers only cover each other
_DEGREES_PER_UNIT = 10  # an error of 10° is about as large as one of 1 dB, so the two can share an axis


def _memory_in_use(memory: float) -> str:
    return f"The page simulates this curve with “{PARAMETERS['memory'].label}” at {memory:g}."


def _summary(fit: AmplifierFit, memory: float) -> str:
    figures = " ".join(f"{name}: <b>{text}</b>." for name, text in fit.figures().items())
    notes = escape(" ".join(note for note in fit.notes if note != fit.doubt))
    doubt = f"<p><b>{escape(fit.doubt)}</b></p>" if fit.doubt else ""
    return f"{doubt}<p><b>{escape(fit.amplifier.name)}</b>. {figures} {_memory_in_use(memory)}</p><p>{notes}</p>"


def _rows_chart(fit: AmplifierFit) -> Chart:
    """A bench table in its own units, where a row that was left out can be compared with the others."""
    inputs = decibels(power(fit.sent * fit.saturation))
    gains = decibels(power(fit.received / fit.sent)) + fit.gain_db
    line = np.linspace(inputs.min(), inputs.max(), 140)
    curve = decibels(power(1 + fit.amplifier.excess_gain(10 ** (line / 10) / fit.saturation**2))) + fit.gain_db
    series = [Series(Style("Fitted", BLACK), line, curve), Series(_SAMPLES, inputs, gains, "dots", size=8)]
    caption = f"{fit.doubt or ''} Each dot is a row that was fitted.".lstrip()
    points = np.array([(row.input, row.output - row.input) for row in fit.left_out]).reshape(-1, 2)
    if (drawn := points[np.isfinite(points).all(axis=1)]).size:
        drawn = drawn[:: len(drawn) // _MOST_LEFT_OUT + 1]
        kept = np.c_[inputs, gains]
        near = drawn.clip(kept.min(axis=0) - _REACH_DB, kept.max(axis=0) + _REACH_DB)
        series.append(Series(_LEFT_OUT, near[:, 0], near[:, 1], "markers"))
        caption += " Diamonds mark the rows that were left out."
        if (near != drawn).any():
            caption += f" Those over {_REACH_DB} dB away are drawn at that distance."
    if np.isnan(points).any():
        caption += " A row without a reading cannot be drawn."
    x = Axis.around("Input power (dBm)", [one.x for one in series])
    return Chart("Gain of each row", caption, x, Axis.around("Gain (dB)", [one.y for one in series], least=1), series)


def _response_chart(response: Response) -> Chart:
    series = [  # dots, because a band may have gaps
        Series(Style("Gain", BLACK), response.frequency, response.gain_db, "dots"),
        Series(Style("Phase", ORANGE), response.frequency, response.phase_deg / _DEGREES_PER_UNIT, "dots"),
    ]
    x = Axis.spanning("Frequency (× sample rate)", response.frequency[0], response.frequency[-1])
    y = Axis.around(f"Gain (dB), phase (units of {_DEGREES_PER_UNIT}°)", [one.y for one in series], least=1)
    caption = (
        "The response varies across the band, which is the linear part of the amplifier's memory."
        if response.is_clear
        else "Any variation across the band is too small to tell from the noise."
    )
    return Chart("Frequency response", caption, x, y, series)


def amplifier_charts(amplifier: Amplifier, label: str, fit: AmplifierFit | None = None) -> list[Chart]:
    top = amplifier.measured_up_to
    inputs = np.linspace(0, 2.5 if top is None else 1.15 * top, 140)
    gain = 1 + amplifier.excess_gain(inputs**2)
    am_am = [Series(Style(label, BLACK), inputs, inputs * np.abs(gain))]
    am_pm = [Series(Style(label, BLACK), inputs, np.degrees(np.angle(gain)))]
    phases, misfit = [am_pm[0].y], []
    x = Axis.spanning("Input amplitude (× saturation)", 0, inputs[-1])

    def over_input(title: str, caption: str, y: Axis, series: list[Series]) -> Chart:
        return Chart(title, caption, x, y, series, top)

    if fit is not None:
        fit = fit.thinned()
        sent, phase = np.abs(fit.sent), np.degrees(np.angle(fit.received * fit.sent.conj()))
        size = 8 if sent.size < 200 else 3.5  # or the line would hide a bench table
        am_am.append(Series(_SAMPLES, sent, np.abs(fit.received), "dots", size=size))
        am_pm.append(Series(_SAMPLES, sent, phase, "dots", size=size))
        phases.append(np.quantile(phase, [0.02, 0.98]))  # the weakest samples have any phase
        left = power(fit.received - fit.sent * (1 + amplifier.excess_gain(sent**2)))
        left_db = np.maximum(decibels(left / power(fit.received).mean()), -80)
        y = Axis.around("Error over the mean output power (dB)", [left_db])
        dots = [Series(_SAMPLES, sent, left_db, "dots", size=size)]
        caption = "Each dot is one sample's distance from the fitted curve, which comes mostly from noise and memory."
        misfit = [over_input("Error of the fit", caption, y, dots)]
        if fit.response is not None:
            misfit.append(_response_chart(fit.response))
    end = "" if top is None else " The measurement ends at the vertical line."
    amplitudes = Axis.around("Output (× saturation)", [one.y for one in am_am], include=[0])
    degrees = Axis.around("Phase shift (°)", phases, least=2)
    flattens = f"Where the curve flattens, the amplifier compresses and distorts.{end}"
    turns = "A flat line is ideal. If the phase changes with the input, one calibration factor cannot fit every power."
    charts = [
        over_input("Output amplitude (AM/AM)", flattens, amplitudes, am_am),
        over_input("Phase shift (AM/PM)", turns, degrees, am_pm),
    ]
    # Where the user has rows to judge, their plot leads.
    rows = [_rows_chart(fit)] if fit is not None and (fit.left_out or fit.doubt) else []
    return [*rows, *charts, *misfit]


def draw(scene: Scene) -> Steps:
    amplifier = amplifier_of(scene.settings)
    fit = scene.fit if scene.fit is not None and scene.fit.amplifier == amplifier else None
    label, html = "Fitted", "<p>This is the model chosen under “More settings”. Upload a measurement to replace it.</p>"
    if fit is not None:
        html = _summary(fit, scene.settings.memory)
    elif isinstance(amplifier, FunctionAmplifier):
        label, html = "Your function", f"<p><b>{escape(amplifier.name)}</b>: a curve from nrcal.amplifier_from.</p>"
    elif isinstance(amplifier, MeasuredAmplifier):
        memory = _memory_in_use(scene.settings.memory)
        html = (
            f"<p><b>{escape(amplifier.name)}</b>: a saved scenario keeps only the fitted curve, so the measured "
            f"samples are not drawn. {memory}</p>"
        )
    else:
        label = PARAMETERS["amplifier"].choices[scene.settings.amplifier]
    yield Frame(amplifier_charts(amplifier, label, fit), html=html)


VIEW = View("Amplifier", "Your hardware", draw, Reads(), headline=True, pinnable=True)
