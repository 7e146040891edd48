"""Two antennas: what each measures of the other, and the division that cancels the air."""

from typing import Any

import numpy as np

from ...style import BLACK, GREY, Style
from ..charts.chart import Chart, Series, Text
from .drawing import FIRST, SECOND, SOFT, Dial, angle_text, degrees, marks, picture, polar, size_text, text
from .exchange import Exchange

_COLUMNS = (1.2, 3.7, 6.2, 8.75)
_ROW_HEIGHT = 4.5
_HEADER = ("quantity", "size", "angle (degrees)")


def _row(name: str, value: complex) -> tuple[Any, ...]:
    return name, abs(value), float(np.angle(value, deg=True))


def factors_chart(exchange: Exchange) -> Chart:
    series: list[Series] = []
    texts: list[Text] = []
    rows, scales = [_HEADER], []
    there, back = exchange.there, exchange.back
    for path, own, other, low in ((there, SECOND, FIRST, _ROW_HEIGHT), (back, FIRST, SECOND, 0)):
        sender, listener = path.sender + 1, path.listener + 1
        heading = f"Antenna {sender} sends, and antenna {listener} listens"
        texts.append(text(complex(5, low + 4.1), heading, own, 0.42, bold=True))
        parts = (
            ("transmitter", f"Transmitter {sender}", own),
            ("air", "Air", SOFT),
            ("receiver", f"Receiver {listener}", other),
            ("measured", f"Measured {path.name}", own),
        )
        for x, sign, (part, name, color) in zip(_COLUMNS, ("×", "×", "≈", ""), parts, strict=True):
            value, is_result = getattr(path, part), part == "measured"
            dial = Dial.holding(complex(x, low + 2.15), 0.75, [getattr(there, part), getattr(back, part)])
            series += [dial.ground(), dial.hand(Style("", color), value, 1.4 if is_result else 1)]
            texts += [
                text(complex(x, low + 3.45), "Measured" if is_result else name, color, 0.36, is_result),
                text(complex(x, low + 0.8), polar(value), color, 0.38, is_result),
                *[text(complex(x + 1.25, low + 2.15), sign, size=0.55)] * bool(sign),
            ]
            rows.append(_row(name, value))
            scales.append(dial.scale())
    caption = (
        "Each arrow is a complex gain, written as size ∠ angle, and each circle shows the scale. Along the way, "
        "the sizes multiply, the angles add, and noise joins in. The base station knows only the two measurements."
    )
    return picture("What each antenna measures", caption, 2 * _ROW_HEIGHT, series, texts, rows=rows, labels=scales)


def _working(there: complex, back: complex) -> list[str]:
    """The sign is ≈ where the rounded numbers do not give the rounded result."""
    ratio, sizes, difference = there / back, (size_text(there), size_text(back)), degrees(there) - degrees(back)
    size_sign = "=" if size_text(float(sizes[0]) / float(sizes[1])) == size_text(ratio) else "≈"
    angle_sign = "≈" if (difference - degrees(ratio)) % 360 else "="
    subtracted = f"({angle_text(degrees(back))})" if degrees(back) < 0 else angle_text(degrees(back))
    turns = round((degrees(ratio) - difference) / 360)
    turn = f" {'+' if turns > 0 else '−'} 360°" if turns else ""
    return [
        f"Divide the sizes: {sizes[0]} ÷ {sizes[1]} {size_sign} {size_text(ratio)}",
        f"Subtract the angles: {angle_text(degrees(there))} − {subtracted}{turn} {angle_sign} "
        + angle_text(degrees(ratio)),
    ]


def division_chart(exchange: Exchange) -> Chart:
    there, back, ratio, true = exchange.there, exchange.back, exchange.ratio, exchange.true_ratio
    first, second = exchange.first + 1, exchange.second + 1
    left = Dial.holding(2.4 + 6.75j, 1.5, [there.measured, back.measured])
    right = Dial.holding(7.6 + 6.75j, 1.5, [ratio, true])
    series = [
        left.ground(),
        right.ground(),
        left.hand(Style(there.name, SECOND), there.measured, 1.8),
        left.hand(Style(back.name, FIRST), back.measured, 1.8),
        marks(Style("True", GREY), right.at(true), kind="dots", size=13),
        right.hand(Style("Ratio", BLACK), ratio, 1.8),
    ]
    sizes, angles = _working(there.measured, back.measured)
    texts = [
        text(2.4 + 9.1j, "The measurements", size=0.42),
        text(7.6 + 9.1j, "Their ratio", size=0.42),
        text(2.4 + 4.25j, polar(there.measured), SECOND, 0.52, bold=True),
        text(2.4 + 3.4j, polar(back.measured), FIRST, 0.52, bold=True),
        text(5 + 3.83j, "=", size=0.6),
        text(7.6 + 3.83j, polar(ratio), size=0.62, bold=True),
        text(5 + 2.3j, sizes, size=0.44),
        text(5 + 1.55j, angles, size=0.44),
        text(5 + 0.55j, f"True factor of {second} relative to {first}: {polar(true)}", SOFT, 0.44),
    ]
    series.append(marks(Style("", BLACK), [0.6 + 3.83j, 4.2 + 3.83j], width=0.6))  # the fraction's bar
    caption = (
        "An antenna's factor is its transmitter's gain over its receiver's gain. The air is the same both ways, so it "
        f"cancels. That leaves the factor of antenna {second} over that of antenna {first}, apart from noise."
    )
    rows = [_HEADER, *(_row(f"Measured {path.name}", path.measured) for path in (there, back))]
    rows += [_row("Their ratio", ratio), _row("True relative factor", true)]
    scales = [left.scale(), right.scale()]
    return picture("One measurement over the other", caption, 9.6, series, texts, rows=rows, labels=scales)
