"""Charts of an SLP record, for simulated and measured arrays alike."""

import numpy as np

from ...calibration.slp import SlpRecord
from ...style import BLACK, BLUE, ORANGE, SKY, Style
from .chart import Axis, Chart, Series

BOUND = Style("Bound g₀", BLACK, "dashed")
CONVERGENCE = "SLP levels the array"
STEPS = "How fast SLP settles"


def _iterations(record: SlpRecord) -> tuple[np.ndarray, Axis]:
    count = record.step.size
    return np.arange(1, count + 1), Axis.spanning("Iteration", 1, max(count, 2), whole=True)


def binding_limit(record: SlpRecord, numbers: np.ndarray | None = None) -> str:
    """`numbers` are the antennas' own, where they do not count from 1."""
    index = record.limiting_antenna
    if index is None:
        return "the total power binds"
    return f"the peak of antenna {index + 1 if numbers is None else numbers[index]} binds"


def convergence_chart(record: SlpRecord, numbers: np.ndarray | None = None) -> Chart:
    iterations, axis = _iterations(record)
    weakest = Style("Weakest gain min φₘ", SKY, marker="triangle")
    series = [
        Series(BOUND, iterations, record.bound),
        Series(weakest, iterations, record.min_gain),
        Series(weakest, iterations, record.min_gain, "dots", size=7),
    ]
    status = record.status.replace("_", " ").capitalize()
    caption = f"Level where they meet. {status}; {binding_limit(record, numbers)}."
    return Chart(CONVERGENCE, caption, axis, Axis.around("Gain (linear)", [record.bound, record.min_gain]), series)


def steps_chart(record: SlpRecord, current: int) -> Chart:
    iterations, axis = _iterations(record)
    lines = [
        Series(Style("Mean |Δc|", BLUE), iterations, record.change),
        Series(Style("Step size", ORANGE, "dashed"), iterations, record.step),
    ]
    series = [*lines, *(line._replace(kind="dots", size=6) for line in lines)]
    y = Axis.decades("Size (log scale)", [record.change, record.step])
    caption = "A step of 1 is a full move; the line search shortens any that would lower min φₘ."
    return Chart(STEPS, caption, axis, y, series, current=current)
