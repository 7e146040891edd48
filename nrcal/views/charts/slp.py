"""Charts of an SLP record, for simulated and measured arrays alike."""

import numpy as np

from ...calibration.slp import SlpRecord
from ...model.settings import Settings
from ...rates.link import Link
from ...style import BLACK, BLUE, ORANGE, SKY, Style
from .chart import Axis, Chart, Series

BOUND = Style("Target gain g₀", BLACK, "dashed")
CONVERGENCE = "How polynomial NRC equalises the antennas' gains"
STEPS = "How fast the coefficients converge"
_AT_PEAK = 0.99  # of the peak drive; SLP stops just short of its limit
_UNFINISHED = {"stalled": "stalls", "iteration_limit": "runs out of iterations"}


def _iterations(record: SlpRecord) -> tuple[np.ndarray, Axis]:
    count = record.step.size
    return np.arange(1, count + 1), Axis.spanning("Iteration", 1, max(count, 2), whole=True)


def is_at_peak(link: Link, settings: Settings) -> bool:
    """Whether the limiting antenna reaches its peak drive, before the power cut."""
    record = link.calibration.slp
    if record is None or record.limiting_antenna is None:
        return False
    drive = link.drive[record.limiting_antenna] * 10 ** (settings.power_cut_db / 20)
    return bool(drive >= _AT_PEAK * settings.peak_drive)


def binding_limit(record: SlpRecord, numbers: np.ndarray | None = None, at_peak: bool = False) -> str:
    """A sentence. `numbers` are the antennas' own, where they do not count from 1."""
    if record.status in _UNFINISHED:
        return f"Here the search {_UNFINISHED[record.status]} before the gains are equal."
    index = record.limiting_antenna
    if index is None:
        return "Here the total transmit power sets the limit."
    cause = "it reaches its peak drive" if at_peak else "its fitted output can rise no further"
    return f"Here antenna {index + 1 if numbers is None else numbers[index]} sets the limit, because {cause}."


def convergence_chart(record: SlpRecord, numbers: np.ndarray | None = None, at_peak: bool = False) -> Chart:
    iterations, axis = _iterations(record)
    weakest = Style("Weakest antenna's gain (min φₘ)", SKY, marker="triangle")
    series = [
        Series(BOUND, iterations, record.bound),
        Series(weakest, iterations, record.min_gain),
        Series(weakest, iterations, record.min_gain, "dots", size=7),
    ]
    caption = "Each iteration raises the weakest antenna's gain, until all gains are equal. "
    caption += binding_limit(record, numbers, at_peak)
    return Chart(CONVERGENCE, caption, axis, Axis.around("Gain (linear)", [record.bound, record.min_gain]), series)


def steps_chart(record: SlpRecord, current: int) -> Chart:
    iterations, axis = _iterations(record)
    lines = [
        Series(Style("Mean |Δc|", BLUE), iterations, record.change),
        Series(Style("Step size", ORANGE, "dashed"), iterations, record.step),
    ]
    series = [*lines, *(line._replace(kind="dots", size=6) for line in lines)]
    y = Axis.decades("Size (log scale)", [record.change, record.step])
    caption = (
        "The search ends when the coefficients' mean change |Δc| is tiny. A step size under 1 means that the full "
        "step was shortened, so that the weakest gain does not fall."
    )
    return Chart(STEPS, caption, axis, y, series, current=current)
