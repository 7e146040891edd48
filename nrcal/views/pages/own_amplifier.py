"""The amplifier in use, with the samples behind it if it was measured."""

from __future__ import annotations

from dataclasses import replace
from html import escape
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import decibels, power
from ...model.amplifier import Amplifier, FunctionAmplifier, MeasuredAmplifier
from ...model.hardware import amplifier_of
from ...model.scenario import PARAMETERS
from ...style import BLACK, ORANGE, SKY, Style
from ..charts.bench_rows import row_at, row_chooser, rows_chart
from ..charts.chart import Axis, Chart, Series
from ..frame import Frame, Steps
from ..scene import Scene
from ..view import Reads, View

if TYPE_CHECKING:
    from ...measured.amplifier.memory import Response
    from ...measured.amplifier.result import AmplifierFit

_SAMPLES = Style("Samples", SKY)
_PICK = "Click a row to leave it out, or to take it back."
_DEGREES_PER_UNIT = 10  # an error of 10° is about as large as one of 1 dB, so the two can share an axis


def _memory_in_use(memory: float) -> str:
    return f"The page simulates this curve with “{PARAMETERS['memory'].label}” at {memory:g}."


def _summary(fit: AmplifierFit, memory: float) -> str:
    figures = " ".join(f"{name}: <b>{text}</b>." for name, text in fit.figures().items())
    notes = escape(" ".join(note for note in fit.notes if note != fit.doubt))
    return (
        f"{_doubt_html(fit.doubt)}<p><b>{escape(fit.amplifier.name)}</b>. {figures} {_memory_in_use(memory)}</p>"
        f'{row_chooser(fit) if fit.rows else ""}<p class="fit-notes">{notes}</p>'
    )


def _doubt_html(doubt: str | None) -> str:
    return f'<p class="rate-note"><b>{escape(doubt)}</b></p>' if doubt else ""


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


def _curve_charts(amplifier: Amplifier, label: str, fit: AmplifierFit | None) -> list[Chart]:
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
    return [
        over_input("Output amplitude (AM/AM)", flattens, amplitudes, am_am),
        over_input("Phase shift (AM/PM)", turns, degrees, am_pm),
        *misfit,
    ]


def amplifier_charts(amplifier: Amplifier, label: str, fit: AmplifierFit | None = None) -> list[Chart]:
    """For a file or a notebook. Where the user has rows to judge, their plot leads, and carries the doubt."""
    charts = _curve_charts(amplifier, label, fit)
    if fit is None or not (fit.left_out or fit.doubt):
        return charts
    rows = rows_chart(fit)
    return [replace(rows, caption=f"{fit.doubt or ''} {rows.caption}".lstrip()), *charts]


def _fit_in_use(scene: Scene) -> AmplifierFit | None:
    return scene.fit if scene.fit is not None and scene.fit.amplifier == amplifier_of(scene.settings) else None


def picked(scene: Scene, plot: int, x: float, y: float) -> dict[str, int]:
    fit = _fit_in_use(scene)
    row = row_at(fit, x, y) if plot == 0 and fit is not None and fit.rows else None
    return {} if row is None else {"row": row}


def draw(scene: Scene) -> Steps:
    amplifier, fit = amplifier_of(scene.settings), _fit_in_use(scene)
    label, html = "Fitted", "<p>This is the model chosen under “More settings”. Upload a measurement to replace it.</p>"
    if fit is not None:
        html = _summary(fit, scene.settings.memory)
    elif isinstance(amplifier, FunctionAmplifier):
        label, html = "Your function", f"<p><b>{escape(amplifier.name)}</b>: a curve from nrcal.amplifier_from.</p>"
    elif isinstance(amplifier, MeasuredAmplifier):
        memory = _memory_in_use(scene.settings.memory)
        html = _doubt_html(amplifier.doubt) + (
            f"<p><b>{escape(amplifier.name)}</b>: a saved scenario keeps only the fitted curve, so the measured "
            f"samples are not drawn. {memory}</p>"
        )
    else:
        label = PARAMETERS["amplifier"].choices[scene.settings.amplifier]
    rows = [replace(rows_chart(fit), pickable=True, advice=_PICK)] if fit is not None and fit.rows else []
    yield Frame([*rows, *_curve_charts(amplifier, label, fit)], html=html)


VIEW = View("Amplifier", "Your hardware", draw, Reads(), headline=True, pinnable=True, picked=picked)
