"""What the mismatch does: to the symbols, to the amplifiers' drives, and in the complex plane."""

from collections.abc import Generator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import Array, decibels, power
from ...calibration.schemes.table import style_of
from ...evaluation.batch import Batch, Query
from ...evaluation.result import Result
from ...model.alphabets import alphabet, symbol_error_rate
from ...model.hardware import EDGE_PATH_GAIN, Hardware, radio_of
from ...model.scenario import PARAMETERS
from ...model.settings import rho_of
from ...rates.formulas.paper import ideal_user_rates
from ...rates.link import Link
from ...rates.power_control import link_of
from ...rates.quadrature import AMPLITUDES, POWER_WEIGHTS
from ...rates.simulations.waveform import constellation
from ...style import BLACK, GREY, IDEAL, Style, tint
from ..charts.along import plane
from ..charts.chart import Axis, Chart, Series, empty_chart, y_values
from ..frame import Frame, Steps
from ..options import WORST_USER
from ..scene import Scene
from ..view import Reads, View

_TILE = 3.4  # the width of one constellation, in rms symbols
_SHOWN_SYMBOLS, _MOST_DRAWS = 640, 200
_RECEIVED = "The symbols that one user receives with each scheme"


def _constellations(scene: Scene, user: int) -> Generator[float, None, Chart]:
    settings = scene.settings
    if settings.modulation == "gaussian":  # which has no constellation to look at
        settings = settings._replace(modulation="16qam")
    batch = Batch([Query(settings, scheme, "waveform") for scheme in scene.options.schemes])
    yield from batch
    points, series, ticks = alphabet(settings.modulation), [], []
    rows: list[tuple[Any, ...]] = [("scheme", "sent re", "sent im", "received re", "received im", "evm", "ser")]
    for index, result in enumerate(results := batch.found()):
        link = result._link
        ensemble = link.ensemble(min(settings.trials, _MOST_DRAWS))
        sent, received = constellation(link, ensemble, rho_of(settings), user)
        errors, count = symbol_error_rate(sent, received, settings.modulation), sent.size
        sent, received = (part[:: max(part.size // _SHOWN_SYMBOLS, 1)] for part in (sent, received))
        inside = received[np.maximum(np.abs(received.real), np.abs(received.imag)) < _TILE / 2]
        style, centre, evm = link.scheme.style, index * _TILE, float(result.evm[user])
        series += [
            Series(style, centre + inside.real, inside.imag, "dots", size=3),
            Series(Style("Sent symbols", BLACK), centre + points.real, points.imag, "dots", size=3),
        ]
        name = style.label if len(results) <= 5 else link.scheme.short_label
        ticks.append((centre, f"{name}\nEVM {evm:.1%}\nSER {errors:.{2 if 0 < errors < 0.01 else 0}%}"))
        rows += [
            (style.label, s.real, s.imag, r.real, r.imag, evm, errors) for s, r in zip(sent, received, strict=True)
        ]
        yield 1.0
    gains = link.hardware.path_gain
    symbols = PARAMETERS["modulation"].choices[settings.modulation]
    caption = (
        f"The tighter the clouds around the sent {symbols} symbols, the cleaner the link of user {user + 1} (number "
        f"{(gains >= gains[user]).sum()} of {gains.size} by channel strength). EVM is the error vector magnitude, and "
        f"SER the symbol error rate over {count:,} symbols."
    )
    x = Axis("", -_TILE / 2, _TILE * (len(ticks) - 0.5), names=tuple(ticks))
    y = Axis("Quadrature", -_TILE / 2, _TILE / 2, whole=True)
    return Chart(_RECEIVED, caption, x, y, series, rows=rows, square_units=True)


def _amplifier_chart(link: Link) -> Chart:
    drives = link.drive / link.radio.saturation
    if (inverse := link.calibration.predistorter) is not None:
        drives *= np.sqrt(POWER_WEIGHTS @ power(inverse.gain(AMPLITUDES[:, None] ** 2 * link.drive**2)))
    inputs = np.linspace(0, max(2.0, 1.05 * drives.max()), 120)

    def output(amplitude: np.ndarray) -> np.ndarray:
        return amplitude * np.abs(1 + link.radio.amplifier.excess_gain(amplitude**2))

    style = style_of(link.scheme)
    series = [
        Series(Style("Linear", GREY, "dotted"), [0, 1.2], [0, 1.2]),
        Series(Style("Amplifier", BLACK), inputs, output(inputs)),
        Series(style, drives, output(drives), "dots", size=7),
    ]
    return Chart(
        "How hard each amplifier is driven",
        "Each dot is one antenna's rms input; the signal's peaks reach much further. The more the curve bends away "
        "from the dotted line, the more the amplifier distorts.",
        Axis.spanning("Input amplitude (× saturation)", 0, inputs[-1]),
        Axis.spanning("Output (× saturation)", 0, 1.2),
        series,
    )


def _mismatch_chart(links: list[Link]) -> Chart:
    series = []
    for link in links:
        relative = link.mismatch / link.common_gain
        style = style_of(link.scheme)
        if link is not links[-1]:  # paler, so that the calibrated dots show on top
            style = style._replace(color=tint(style.color, 0.35))
        series.append(Series(style, relative.real, relative.imag, "dots", size=5))
    caption = (
        "Each dot is one antenna's transmit gain over its receive gain. The link is reciprocal when all dots coincide."
    )
    return plane(f"Mismatch {'before and after' if len(links) > 1 else 'without'} calibration", caption, series)


def _users_chart(scene: Scene, results: Sequence[Result], user: int) -> Chart:
    gains_db = _path_gains_db(results[0].hardware)
    order, series = np.argsort(gains_db), []
    rates = [(style_of(one._link.scheme), one.user_rates, one.method) for one in results]
    for style, values, source in [(IDEAL, ideal_user_rates(scene.settings), "ideal radios"), *rates]:
        line = Series(style, gains_db[order], values[order], source=source)
        series += [line, line._replace(kind="dots", size=6)]
    caption = (
        "Each dot is one user, and the near users are on the right. Leakage and distortion grow with a user's path gain"
    )
    caption += ", but its signal does not." if scene.settings.path_compensation == 1 else "."
    x = Axis.around("Path gain over the cell edge's (dB)", [gains_db], include=[0], least=1)
    y = Axis.around("Rate (bit/s/Hz)", y_values(series), include=[0])
    caption += f" The vertical line marks user {user + 1}."
    chart = Chart("The rate of every user", caption, x, y, series, float(gains_db[user]))
    return replace(chart, pickable=True, advice="Click to pick another.")


def _path_gains_db(hardware: Hardware) -> Array:
    return decibels(hardware.path_gain / EDGE_PATH_GAIN)


def _picked(scene: Scene, plot: int, x: float, y: float) -> dict[str, Any]:
    return {"user": int(np.abs(_path_gains_db(radio_of(scene.settings).hardware) - x).argmin()) + 1}


def draw(scene: Scene) -> Steps:
    settings, options = scene.settings, scene.options
    batch = Batch([Query(settings, one, "refined") for one in dict.fromkeys([*options.schemes, options.damage_scheme])])
    yield from (0.0 for _ in batch)
    inspected = batch.result(Query(settings, options.damage_scheme, "refined"))
    user = int(inspected.user_rates.argmin()) if options.user == WORST_USER else min(options.user, settings.users) - 1
    links = [link_of(settings, name) for name in dict.fromkeys(("uncalibrated", options.damage_scheme))]
    users = _users_chart(scene, batch.found(), user)
    charts, limits = [_amplifier_chart(links[-1]), _mismatch_chart(links), users], {"user": settings.users}
    yield Frame([empty_chart(_RECEIVED, "Simulating…"), *charts], limits=limits)
    yield Frame([(yield from _constellations(scene, user)), *charts], limits=limits)


_CONTROLS = ("damage_scheme", "user", "schemes")
VIEW = View("Damage", "Look closer", draw, Reads(), _CONTROLS, headline=True, picked=_picked)
