"""Draws the picture that opens docs/results.md, from the waveform simulation."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import nrcal
from nrcal.calibration.schemes.table import style_of
from nrcal.model.scenario import REAL_ARRAY, freeze
from nrcal.plots.on_paper import line_style
from nrcal.rates.formulas.paper import ideal_rate
from nrcal.style import GRID, IDEAL, tint

from .assumptions import TRIALS, Case

PICTURE = Path(__file__).parents[1] / "docs" / "findings.png"
_CUTS_DB = range(13)  # well past the best power of every scheme
_PALE = 0.4  # the strength of a scheme's colour in its bar for the real array
_RATE = "Rate per user (bit/s/Hz)"
_DOT: dict[str, Any] = {"marker": "o", "linestyle": "", "color": "white", "markeredgecolor": "black", "markersize": 5}
_WORDS = {
    "uncalibrated": "No calibration",
    "linear_rc": "Linear, after the precoder\n(linear RC)",
    "polynomial_nrc": "The paper's nonlinear\nscheme (polynomial NRC)",
    "linear_csi": "Linear, before the precoder\n(linear CSI)",
    "predistorted_nrc": "Predistortion\n(predistorted NRC)",
}


def mean_ideal_rate(draws: int, **values: Any) -> float:
    return float(np.mean([ideal_rate(freeze(nrcal.Scenario(**values, seed=seed))) for seed in range(draws)]))


def _against_power_cut(axes: Axes, draws: int) -> None:
    table = nrcal.sweep(nrcal.Scenario(trials=TRIALS), "power_cut_db", _CUTS_DB, list(_WORDS), "waveform", draws)
    for name in _WORDS:
        rates, style = table[table.scheme == name].rate, style_of(name)
        axes.plot(_CUTS_DB, rates, color=style.color, linestyle=line_style(style), label=style.label, linewidth=2)
    ideal = [mean_ideal_rate(draws, power_cut_db=cut_db) for cut_db in _CUTS_DB]
    axes.plot(_CUTS_DB, ideal, color=IDEAL.color, linestyle=line_style(IDEAL), label=IDEAL.label, linewidth=2)
    axes.set(title="Without predistortion, transmitting less helps", xlabel="Power cut (dB)", ylabel=_RATE)
    axes.set(xlim=(_CUTS_DB[0], _CUTS_DB[-1]), ylim=(0, None))
    axes.grid(color=GRID)
    axes.legend(loc="lower center", ncols=2, frameon=False, reverse=True)


def _at_best_power(axes: Axes, draws: int) -> None:
    colors = [*(style_of(name).color for name in _WORDS), IDEAL.color]
    places = np.arange(len(colors))
    arrays: tuple[tuple[str, dict[str, Any], float, float], ...] = (
        ("The paper's array", {}, 1, -0.2),
        ("A plausible real array", REAL_ARRAY, _PALE, 0.2),
    )
    for label, values, strength, offset in arrays:
        case = Case(values)
        rates, worst = np.column_stack([case.means(list(_WORDS), draws)[:2], case.ideal_rates(draws, "refined")])
        bars = axes.barh(places + offset, rates, 0.38, color=[tint(color, strength) for color in colors])
        axes.bar_label(bars, fmt="%.1f", padding=5)
        axes.plot(worst, places + offset, **_DOT)
        axes.fill([], [], color=tint(IDEAL.color, strength), label=label)
    axes.plot([], [], label="The worst user", **_DOT)
    axes.set_yticks(places, [*_WORDS.values(), IDEAL.label])
    axes.set(title="Each scheme at its best power", xlabel=_RATE)
    axes.invert_yaxis()
    axes.margins(x=0.1)
    axes.legend(loc="upper right", frameon=False)


def findings_figure(draws: int) -> Figure:
    figure = Figure(figsize=(11, 4.4), dpi=130, layout="constrained")
    left, right = figure.subplots(1, 2)
    _at_best_power(left, draws)
    _against_power_cut(right, draws)
    for axes in (left, right):
        axes.spines[["top", "right"]].set_visible(False)
    return figure
