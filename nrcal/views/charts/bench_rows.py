"""A bench table in its own units, where one row can be compared with the others, and picked."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...arrays import Array, decibels, power
from ...style import BLACK, ORANGE, RED, SKY, Style
from .chart import Axis, Chart, Series

if TYPE_CHECKING:
    from ...measured.amplifier.result import AmplifierFit

_FITTED = Style("Rows", SKY)
_DOUBTED = Style("In doubt", ORANGE, marker="square")
_LEFT_OUT = Style("Left out", RED, marker="diamond")
_REACH_DB = 25  # beyond the fitted rows; a placeholder further out would squeeze them into a corner
_MOST_ROWS = 1000  # of each kind; more only cover each other
_NEAR = 0.06  # of the axes' lengths; a click that is further from every row means none


class _Points(NamedTuple):
    style: Style
    numbers: Array
    read: Array  # (rows, 2) of input and gain
    drawn: Array


def _points(fit: AmplifierFit) -> list[_Points]:
    kept, gone = (np.array(rows, float).reshape(-1, 3) for rows in (fit.rows, fit.left_out))
    for rows in (kept, gone):
        rows[:, 2] -= rows[:, 1]
    low, high = kept[:, 1:].min(axis=0) - _REACH_DB, kept[:, 1:].max(axis=0) + _REACH_DB
    is_doubted, is_read = np.isin(kept[:, 0], fit.doubted_rows), np.isfinite(gone).all(axis=1)
    kinds = (_FITTED, kept[~is_doubted]), (_DOUBTED, kept[is_doubted]), (_LEFT_OUT, gone[is_read])
    thinned = [(style, rows[:: len(rows) // _MOST_ROWS + 1]) for style, rows in kinds if rows.size]
    return [_Points(style, rows[:, 0].astype(int), rows[:, 1:], rows[:, 1:].clip(low, high)) for style, rows in thinned]


def rows_chart(fit: AmplifierFit) -> Chart:
    line = np.linspace(min(row.input for row in fit.rows), max(row.input for row in fit.rows), 140)
    curve = decibels(power(1 + fit.amplifier.excess_gain(10 ** (line / 10) / fit.saturation**2))) + fit.gain_db
    series, caption = [Series(Style("Fitted", BLACK), line, curve)], "Each dot is a row that was fitted."
    for style, _, read, drawn in _points(fit):
        series.append(Series(style, drawn[:, 0], drawn[:, 1], "dots" if style is _FITTED else "markers", size=8))
        if style is _LEFT_OUT:
            caption += " Diamonds mark the rows that were left out."
        if (drawn != read).any():
            caption += f" Those over {_REACH_DB} dB away are drawn at that distance."
    if any(np.isnan(row.input + row.output) for row in fit.left_out):
        caption += " A row without a reading cannot be drawn."
    x = Axis.around("Input power (dBm)", [one.x for one in series])
    return Chart("Gain of each row", caption, x, Axis.around("Gain (dB)", [one.y for one in series], least=1), series)


def row_at(fit: AmplifierFit, x: float, y: float) -> int | None:
    """The number of the row that is drawn nearest to a click, if one is near."""
    chart, points = rows_chart(fit), _points(fit)
    spans = [axis.high - axis.low for axis in (chart.x, chart.y)]
    distances = np.linalg.norm((np.vstack([one.drawn for one in points]) - [x, y]) / spans, axis=1)
    return int(np.hstack([one.numbers for one in points])[distances.argmin()]) if distances.min() < _NEAR else None


def row_chooser(fit: AmplifierFit) -> str:
    """HTML that does for the keyboard what a click on the plot does, and the command that gives the same fit."""
    options, first = {}, min(fit.doubted_rows, default=None)
    for style, numbers, read, _ in _points(fit):
        fate = "" if style is _FITTED else f", {style.label.lower()}"
        for number, (level, gain) in zip(numbers.tolist(), read, strict=True):
            text = f"{number}: {level:.4g} dBm in, gain {gain:.2f} dB{fate}"
            options[number] = f'<option value="{number}"{" selected" * (number == first)}>{text}</option>'
    return (
        f'<p class="row-chooser"><label>Row <select id="fit-row">{"".join(options[key] for key in sorted(options))}'
        '</select></label> <button data-action="toggle_row">Leave out or take back</button> '
        f"<span>The same fit: <code>{escape(fit.command)}</code></span></p>"
    )
