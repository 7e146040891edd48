"""The whole panel's estimates: against the truth, at a null, and over the pilots' level."""

from collections.abc import Callable

import numpy as np

from ...arrays import Array
from ...style import BLACK, GREEN, GREY, Style, level_text
from ..charts.chart import Axis, Chart, Series
from .drawing import FIRST, SECOND, SOFT, WIDTH, Dial, label, marks, per_cent, picture, strokes, text
from .exchange import NULL, Curves, Estimate, Exchange

_HEIGHT, _CENTRE, _REACH = 10.4, 5 + 5.9j, 4.3
_RULER_DB = -20
_TRUE, _FOUND = Style("True factor", GREY), Style("Estimate", GREEN, marker="triangle")


def _frame_around(points: Array, margin: float) -> Dial:
    """A plane that just holds the points."""
    middle = complex(points.real.min() + points.real.max(), points.imag.min() + points.imag.max()) / 2
    radius = 2 * _REACH / (margin * max(np.ptp(points.real), np.ptp(points.imag)))
    return Dial(_CENTRE - middle * radius, radius)


def _within(points: Array) -> Array:
    """A point beyond the picture is drawn at its edge."""
    offset = points - _CENTRE
    return _CENTRE + offset / np.maximum(np.maximum(abs(offset.real), abs(offset.imag)) / _REACH, 1)


def estimates_chart(exchange: Exchange, estimate: Estimate, source: str) -> Chart:
    plane = _frame_around(np.append(estimate.true, [0, 1, 0.5j, -0.5j]), 1.15)  # it holds still as the estimates move
    true, found = plane.at(estimate.true), _within(plane.at(estimate.found))
    zero, across, up = plane.centre, np.array([-_REACH, _REACH]), 1j * np.array([-_REACH, _REACH])
    axes = [_CENTRE.real + 1j * zero.imag + across, zero.real + 1j * _CENTRE.imag + up]
    series = [
        strokes(Style("", GREY), [*axes, plane.at(1) + np.array([-0.1j, 0.1j])], 0.3),
        strokes(Style("", GREEN), np.column_stack([true, found]), 0.6),
        marks(_TRUE, true, kind="dots", size=13),
        marks(_FOUND, found, kind="markers"),
    ]
    scale, texts = [label(complex(plane.at(value)) - 0.2 - 0.35j, str(value)) for value in (0, 1)], []
    for index, color in ((exchange.first, FIRST), (exchange.second, SECOND)):
        texts.append(text(true[index] - 0.45j, f"Antenna {index + 1}", color, 0.34, bold=True))
    texts += [
        text(WIDTH / 2 + 1.05j, f"The rms error is {per_cent(estimate.error)}", size=0.5, bold=True),
        text(WIDTH / 2 + 0.35j, f"Without calibration: {per_cent(exchange.uncalibrated().error)}", SOFT),
    ]
    caption = (
        "A factor is an antenna's transmit gain over its receive gain, drawn in the complex plane. A line joins each "
        "estimate to its true value. One constant common to all antennas does no harm, and is taken out."
    )
    if not np.allclose(found, plane.at(estimate.found)):
        caption += " Estimates beyond the picture stand at its edge."
    parts = [np.arange(1, true.size + 1), *(part for one in estimate for part in (one.real, one.imag)), estimate.errors]
    header = "antenna", "true, real", "true, imaginary", "estimate, real", "estimate, imaginary", "error (%)"
    rows = [header, *np.column_stack(parts).tolist()]
    return picture(f"The factors from {source}", caption, _HEIGHT, series, texts, rows=rows, labels=scale)


def chain_chart(exchange: Exchange, estimate: Estimate) -> Chart:
    before = exchange.uncalibrated()
    ideal, real = (np.append(0, waves.cumsum()) for waves in (NULL, estimate.waves))
    room = ideal[1:].mean() + 1.25 * (ideal - ideal[1:].mean())  # so that the scale holds still for a fair estimate
    plane, style = _frame_around(np.concatenate([room, real]), 1.02), Style("The waves", GREEN)
    ruler = 0.5 + 10.1j + np.array([0, plane.radius * 10 ** (_RULER_DB / 20)])
    series = [
        marks(Style("Exact factors", GREY, "dashed"), plane.at(ideal), width=0.6),
        marks(Style("", GREY), ruler),
        marks(style, plane.at(real)),
        marks(style, plane.at(real), kind="dots", size=6),
        marks(Style("The leak", BLACK), plane.at(real[[0, -1]]), width=2),
        marks(Style("The leak", BLACK), plane.at(real[[0, -1]]), kind="dots", size=9),
    ]
    texts = [
        text(WIDTH / 2 + 1.05j, f"The gap is {level_text(estimate.gap_db)}", size=0.5, bold=True),
        text(WIDTH / 2 + 0.35j, f"Without calibration: {level_text(before.gap_db)}", SOFT),
    ]
    caption = (
        "Each antenna divides its wave by its estimate. The waves towards one null are drawn tip to tail, and cancel "
        "if the chain closes. The gap is the leak, relative to the main beam."
    )
    waves = np.column_stack([np.arange(1, real.size), estimate.waves.real, estimate.waves.imag])
    rows = [("antenna", "wave, real", "wave, imaginary"), *waves.tolist()]
    scale = [label(ruler[1] + 0.9, level_text(_RULER_DB))]
    return picture("The waves at a null, once calibrated", caption, _HEIGHT, series, texts, rows=rows, labels=scale)


def _over_drive(exchange: Exchange, curves: Curves, style: Style, pick: Callable[[Array], Array]) -> list[Series]:
    """`pick` takes one value from each row of all antennas' factors."""
    drives = np.linspace(0, curves.fit.peak, 33)
    single = abs(pick(exchange.from_all_pairs().found[None]))[0]
    return [
        Series(Style("True", BLACK, "dotted"), drives, abs(pick(exchange.true_curves(drives))), width=0.7),
        Series(Style("Single factor", GREY, "dashed"), drives[[0, -1]], [single, single]),
        Series(style, drives, abs(pick(curves.fitted(drives)))),
        Series(style, curves.levels, abs(pick(curves.measured)), "markers"),
    ]


def curve_charts(exchange: Exchange, curves: Curves) -> list[Chart]:
    first, second = exchange.first, exchange.second
    styles = Style(f"Antenna {first + 1}", FIRST), Style(f"Antenna {second + 1}", SECOND, marker="square")
    each = _over_drive(exchange, curves, styles[0], lambda factors: factors[:, first])
    each += _over_drive(exchange, curves, styles[1], lambda factors: factors[:, second])
    ratio = _over_drive(exchange, curves, Style("Ratio", GREEN), lambda factors: factors[:, second] / factors[:, first])
    x = Axis.spanning("Pilot level (× nominal drive)", 0, curves.fit.peak)
    return [
        Chart(
            "Each factor at rising levels",
            "An amplifier's gain falls as it is driven harder. The markers are measured at each level, and the solid "
            "curves are fitted to them. A single factor is measured at the vertical line, the nominal drive.",
            x,
            Axis.around("Size of the factor (linear)", [one.y for one in each], include=[0]),
            each,
            current=1,
        ),
        Chart(
            f"Antenna {second + 1} relative to antenna {first + 1}",
            "If two amplifiers compress differently, the ratio of their factors changes with the level too. "
            "Nonlinear calibration learns the whole curve.",
            x,
            Axis.around("Size of the relative factor (linear)", [one.y for one in ratio], least=0.2),
            ratio,
            current=1,
        ),
    ]
