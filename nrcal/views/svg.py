"""A chart as a self-contained SVG picture, with no browser or plotting library behind it."""

import textwrap
from html import escape

import numpy as np

from .chart import Chart, Series
from .style import BLACK, DASHES, GREY, Style

WIDTH, LEFT, RIGHT, BOTTOM, FRAME_HEIGHT = 760, 68, 20, 54, 340

_SHAPES = {
    "circle": "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "square": "M-3.5-3.5h7v7h-7z",
    "triangle": "M0-4.6 4.2 3H-4.2z",
    "inverted_triangle": "M0 4.6 4.2-3H-4.2z",
    "diamond": "M0-5 3.6 0 0 5-3.6 0z",
    "hex": "M4.4 0 2.2 3.8H-2.2L-4.4 0-2.2-3.8H2.2z",
    "plus": "M-1.5-4.2h3v2.7h2.7v3H1.5v2.7h-3V1.5h-2.7v-3h2.7z",
}


def _stroke(style: Style, faint: bool = False) -> str:
    dash = " ".join(map(str, DASHES[style.dash])) or "none"
    opacity = 0.35 if faint else 1
    return f'fill="none" stroke="{style.color}" stroke-width="2" stroke-dasharray="{dash}" opacity="{opacity}"'


def _marker(style: Style, x: float, y: float) -> str:
    return f'<path transform="translate({x:.1f} {y:.1f})" d="{_SHAPES[style.marker]}" fill="{style.color}"/>'


def _text(x: float, y: float, text: str, anchor: str = "start", extra: str = "") -> str:
    if "\n" in text:
        return "".join(_text(x, y + 14 * n, line, anchor, extra) for n, line in enumerate(text.split("\n")))
    printable = "".join(character for character in text if character.isprintable())
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {extra}>{escape(printable)}</text>'


def swatch(style: Style, kinds: set[str]) -> str:
    """A legend symbol, 26 by 12 units."""
    parts = {
        "cell": f'<rect x="6" width="16" height="12" fill="{style.color}"/>',
        "line": f'<path d="M0 6H26" {_stroke(style)}/>',
        "markers": _marker(style, 13, 6),
        "dots": f'<circle cx="13" cy="6" r="3" fill="{style.color}"/>',
    }
    return "".join(part for kind, part in parts.items() if kind in kinds)


class _Frame:
    """The plotting area, and the map from data to it."""

    def __init__(self, chart: Chart, top: float) -> None:
        self.chart, self.top = chart, top
        self.width, self.height = float(WIDTH - LEFT - RIGHT), float(FRAME_HEIGHT)
        if chart.square_units:
            self.height = min(self.height, self.width / chart.aspect)
            self.width = self.height * chart.aspect

    def x(self, position: np.ndarray | float) -> np.ndarray:
        axis = self.chart.x
        return LEFT + self.width * (np.asarray(position) - axis.low) / (axis.high - axis.low)

    def y(self, position: np.ndarray | float) -> np.ndarray:
        axis = self.chart.y
        return self.top + self.height * (axis.high - np.asarray(position)) / (axis.high - axis.low)

    def axes(self) -> list[str]:
        bottom, parts = self.top + self.height, []
        for position, label in self.chart.x.ticks:
            x = float(self.x(position))
            parts += [
                f'<path d="M{x:.1f} {self.top}V{bottom}" stroke="#e8ebef"/>',
                _text(x, bottom + 17, label, "middle"),
            ]
        for position, label in self.chart.y.ticks:
            y = float(self.y(position))
            parts += [
                f'<path d="M{LEFT} {y:.1f}h{self.width}" stroke="#e8ebef"/>',
                _text(LEFT - 7, y + 4, label, "end"),
            ]
        return [
            *parts,
            f'<rect {self.box()} fill="none" stroke="{GREY}"/>',
            _text(LEFT + self.width / 2, bottom + 40, self.chart.x.label, "middle"),
            _text(-self.top - self.height / 2, 18, self.chart.y.label, "middle", 'transform="rotate(-90)"'),
        ]

    def box(self) -> str:
        return f'x="{LEFT}" y="{self.top}" width="{self.width:.1f}" height="{self.height:.1f}"'

    def series(self, series: Series) -> list[str]:
        xs, ys = self.x(self.chart.x.position(series.x)), self.y(self.chart.y.position(series.y))
        drawn, style = np.isfinite(ys), series.style
        bars = self.bars(series)
        if series.kind == "line":
            moves = np.where(np.concatenate([[False], drawn[:-1]]), "L", "M")
            path = "".join(f"{m}{x:.1f} {y:.1f}" for m, x, y in zip(moves[drawn], xs[drawn], ys[drawn], strict=True))
            return [f'<path d="{path}" {_stroke(style, series.faint)}/>', *bars]
        points = list(zip(xs[drawn], ys[drawn], strict=True))
        if series.kind == "dots":
            return [
                f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{series.size / 2}" fill="{style.color}" opacity=".6"/>'
                for x, y in points
            ]
        return [*bars, *(_marker(style, x, y) for x, y in points)]

    def bars(self, series: Series) -> list[str]:
        if series.error is None:
            return []
        ends = (self.y(np.asarray(series.y) + sign * np.asarray(series.error)) for sign in (-1, 1))
        return [
            f'<path d="M{x:.1f} {low:.1f}V{high:.1f}" stroke="{series.style.color}"/>'
            for x, low, high in zip(self.x(self.chart.x.position(series.x)), *ends, strict=True)
            if np.isfinite(low)
        ]

    def cells(self) -> list[str]:
        parts = []
        for cell in self.chart.cells:
            left, right = self.x(np.array([cell.x - 0.5, cell.x + 0.5]))
            top, bottom = self.y(np.array([cell.y + 0.5, cell.y - 0.5]))
            parts.append(
                f'<path d="M{left:.1f} {top:.1f}H{right:.1f}V{bottom:.1f}H{left:.1f}z" '
                f'fill="{cell.color}" stroke="white"/>'
            )
            parts.append(
                _text(
                    (left + right) / 2,
                    (top + bottom) / 2 + 4 - 7 * cell.text.count("\n"),
                    cell.text,
                    "middle",
                )
            )
        return parts


def to_svg(chart: Chart) -> str:
    parts, y = [_text(12, 24, chart.title, extra='font-size="16" font-weight="600"')], 28.0
    for line in textwrap.wrap(chart.message or chart.caption, 112):
        y += 17
        parts.append(_text(12, y, line, extra='fill="#4d5764"'))
    x, y = 12.0, y + 12
    for style, kinds in chart.legend:
        width = 46 + 7 * len(style.label)
        if x + width > WIDTH:
            x, y = 12, y + 19
        parts += [
            f'<g transform="translate({x} {y})">{swatch(style, kinds)}</g>',
            _text(x + 31, y + 10.5, style.label),
        ]
        x += width
    frame = _Frame(chart, y + 24)
    view = f"{LEFT} {frame.top} {frame.width:.1f} {frame.height:.1f}"
    data = frame.cells() + [part for series in chart.series for part in frame.series(series)]
    if chart.current is not None:
        data.append(f'<path d="M{frame.x(chart.current):.1f} {frame.top}v{frame.height}" stroke="{GREY}"/>')
    parts += [*frame.axes(), f'<svg {frame.box()} viewBox="{view}">', *data, "</svg>"]  # the inner svg clips
    height = round(frame.top + frame.height + BOTTOM)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" '
        f'font-family="Helvetica, Arial, sans-serif" font-size="13" fill="{BLACK}">'
        f'<rect width="100%" height="100%" fill="white"/>{"".join(parts)}</svg>'
    )
