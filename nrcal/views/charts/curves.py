"""One antenna's mismatch curve, for simulated and measured arrays alike."""

from collections.abc import Sequence

import numpy as np

from ...calibration.schemes.table import style_of
from ...style import BLACK, RED, Style
from .chart import Axis, Chart, Series

PILOTS = Style("Pilots", RED)
FITTED = style_of("polynomial_nrc").named("Fitted")
TRUE = Style("True", BLACK, "dashed")


def curve_chart(number: int, part: str, caption: str, x_label: str, curves: Sequence[Series]) -> Chart:
    """The series hold complex values, of which `part` is drawn."""
    if part == "phase":
        # Measured from one of the values, so that a curve near ±180° does not jump.
        anchor = np.angle(curves[-1].y[0])
        series = [one._replace(y=np.degrees(anchor + np.angle(one.y * np.exp(-1j * anchor)))) for one in curves]
        y = Axis.around("Phase of μₘ (°)", [one.y for one in series], least=2)
    else:
        series = [one._replace(y=np.abs(one.y)) for one in curves]
        y = Axis.around("|μₘ| (linear)", [one.y for one in series])
    x = Axis.spanning(x_label, 0, max(np.max(one.x) for one in series))
    return Chart(f"Mismatch curve of antenna {number}", caption, x, y, series)
