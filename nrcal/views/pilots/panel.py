"""The antenna panel, with the pilots that a stage sends across it."""

import math
from itertools import combinations

import numpy as np

from ...arrays import Array
from ...style import GREEN, ORANGE, PURPLE, Style
from ..charts.chart import Chart, Series, Spot, Text
from ..options import PANEL_ANTENNAS
from .drawing import FIRST, SECOND, WIDTH, arrow, marks, per_cent, picture, polar, strokes, text
from .exchange import Estimate, Exchange

_SIDE = math.isqrt(PANEL_ANTENNAS)  # the grid that the coupling assumes
_PITCH = WIDTH / _SIDE
_ROWS, _COLUMNS = np.divmod(np.arange(PANEL_ANTENNAS), _SIDE)
_PLACES = _PITCH * (_COLUMNS + 0.5 + 1j * (_SIDE - 0.42 - _ROWS))
_BOARD = Series(Style("", "#c9d8e6"), np.array([0, WIDTH, WIDTH, 0]), np.array([0, 0, WIDTH, WIDTH]), "area")
_CLEARANCE = 0.8  # between an arrow's end and its antenna's centre
_LINKS = (
    (Style("Over 20 dB", GREEN), 20, np.inf),
    (Style("10–20 dB", ORANGE, "dashed"), 10, 20),
    (Style("Under 10 dB", PURPLE, "dotted"), -np.inf, 10),
)
_PICK = "To pick another antenna, click it, drag the coloured one, or use the arrow keys."


def _arc(sender: int, listener: int, bow: float, points: int) -> Array:
    """Bowed, so that the lines along one row do not hide each other."""
    share, span = np.linspace(0, 1, points), _PLACES[listener] - _PLACES[sender]
    return _PLACES[sender] + span * share + 4j * bow * share * (1 - share) * span / abs(span)


_PAIRS = list(combinations(range(PANEL_ANTENNAS), 2))
_ARCS = {(one, other): _arc(one, other, 0.08 * abs(_PLACES[one] - _PLACES[other]), 6) for one, other in _PAIRS}


def _clear_arc(sender: int, listener: int) -> Array:
    """A wide bow, or a narrow one where the wide one would run into another antenna."""
    others, arcs = np.delete(_PLACES, [sender, listener]), [_arc(sender, listener, bow, 41) for bow in (0.85, 0.35)]
    return max(arcs, key=lambda arc: min(abs(arc[:, None] - others).min(), _CLEARANCE))


def _panel(exchange: Exchange, title: str, caption: str, series: list[Series], texts: list[Text]) -> Chart:
    picked = {exchange.first: ("pilot_first", FIRST), exchange.second: ("pilot_second", SECOND)}
    spots = [Spot(at.real, at.imag, *picked.get(index, ("", ""))) for index, at in enumerate(_PLACES.tolist())]
    snr_db = exchange.link_snr_db
    rows = [(one + 1, other + 1, snr_db[one, other]) for one, other in _PAIRS]
    more = {"spots": spots, "rows": [("antenna", "other antenna", "SNR of the link (dB)"), *rows]}
    return picture(title, caption, WIDTH, [_BOARD, *series], texts, advice=_PICK, **more)


def pair_panel(exchange: Exchange) -> Chart:
    series, texts = [], []
    for path, color, x in ((exchange.there, SECOND, 2.55), (exchange.back, FIRST, 7.45)):
        texts.append(text(x + 0.36j, f"{path.name}: {polar(path.measured)}", color, 0.41, bold=True))
        arc = _clear_arc(path.sender, path.listener)
        clear = np.minimum(abs(arc - arc[0]), abs(arc - arc[-1])) > _CLEARANCE
        series.append(arrow(Style(f"{path.sender + 1} sends to {path.listener + 1}", color), arc[clear]))
    caption = "Each of two antennas sends pilots, which are known signals, and the other measures what arrives."
    return _panel(
        exchange, f"Antennas {exchange.first + 1} and {exchange.second + 1} take turns", caption, series, texts
    )


def _links(exchange: Exchange, pairs: list[tuple[int, int]]) -> list[Series]:
    snr_db, width = exchange.link_snr_db, 0.8 if len(pairs) < PANEL_ANTENNAS else 0.3
    series = []
    for style, low, high in _LINKS:
        arcs = [_ARCS[pair] for pair in pairs if low <= snr_db[pair] < high]
        series.append(strokes(style, arcs, width) if arcs else marks(style, []))
    return series


def links_panel(exchange: Exchange, estimate: Estimate | None, has_reference: bool = False) -> Chart:
    """Each antenna is labelled with the error of its estimate, if there is one."""
    pairs = [pair for pair in _PAIRS if exchange.first in pair or not has_reference]
    title = f"Antenna {exchange.first + 1} is the reference" if has_reference else "All pairs exchange pilots"
    caption = f"The {len(pairs)} links are coloured by their SNR, with the pilots averaged."
    texts = []
    if estimate is not None:
        caption += " Under each antenna stands the error of its estimate."
        texts = [text(at - 1.05j, per_cent(one), size=0.48) for at, one in zip(_PLACES, estimate.errors, strict=True)]
    return _panel(exchange, title, caption, _links(exchange, pairs), texts)
