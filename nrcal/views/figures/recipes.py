"""One recipe for each figure."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...calibration.schemes.table import style_of
from ...rates.methods import PAPERS_PAIR
from ...style import CYCLE
from . import claims
from .figure import WEAKEST, Curve, Figure, Plot

_SNRS = range(-10, 41, 5)
_IBOS = np.arange(0, 21, 2.5).tolist()
Mismatch = dict[str, dict[str, float]]
_STRONGER: Mismatch = {"mild": {"delta2": 0.05, "theta_deg": 30}, "strong": {"delta2": 0.1, "theta_deg": 60}}
_LOW_IBOS = np.arange(-10, 21, 2.5).tolist()
_MISMATCH: Mismatch = {"mild": {"delta2": 0.01, "theta_deg": 10}, "strong": {"delta2": 0.05, "theta_deg": 30}}
_PAPER_SCHEMES = ("uncalibrated", "linear_rc", "polynomial_nrc", "perfect_nrc")


def _mismatch_curves(
    name: str, parameter: str, values: tuple[int, int], mismatch: Mismatch, **curve: Any
) -> list[Curve]:
    cases = [(*level, *spread) for level in zip(("low", "high"), values, strict=True) for spread in mismatch.items()]
    return [
        Curve(
            f"{level} {kind}",
            style.named(f"{name} {value} dB, δ² = {spread['delta2']}, θ = {spread['theta_deg']}°"),
            {parameter: value, **spread},
            **curve,
        )
        for style, (level, value, kind, spread) in zip(CYCLE, cases, strict=False)
    ]


def _loss_curves(plot: str, **changes: float) -> list[Curve]:
    sides = (("base_station_loss", "Base station"), ("user_loss", "Users"))
    cases = [(*side, snr) for side in sides for snr in (10, 20)]
    return [
        Curve(f"{plot} {snr}", style.named(f"{name}, SNR {snr} dB"), {"snr_db": snr, **changes}, sources=(term,))
        for style, (term, name, snr) in zip(CYCLE, cases, strict=False)
    ]


def _scheme_curves(schemes: tuple[str, ...], prefix: str = "", **changes: float) -> list[Curve]:
    return [Curve(prefix + scheme, style_of(scheme), changes, scheme) for scheme in schemes]


def _figure_3(ibos: tuple[int, int] = (2, 10), mismatch: Mismatch = _MISMATCH) -> Figure:
    curves = _mismatch_curves("IBO", "ibo_db", ibos, mismatch, sources=(*PAPERS_PAIR, "prop2", WEAKEST))
    reading = (
        "Without calibration the rate levels off, at a height set by the input back-off (IBO) and by the radios' "
        "gain spread δ² and phase spread θ."
    )
    return Figure(
        3,
        "Rate against SNR",
        {"ibo_db": 10},
        "M = 256, K = 20, no calibration.",
        "The values of IBO, δ² and θ.",
        [Plot(": uncalibrated rate against SNR", "snr_db", _SNRS, curves, reading)],
        claims.figure_3,
    )


def _figure_4() -> Figure:
    loss = "Rate loss (bit/s/Hz per user)"
    plots = [
        Plot(
            "a: loss from gain spread",
            "delta2",
            np.linspace(0, 0.3, 7).round(2).tolist(),
            _loss_curves("gain", theta_deg=0),
            "Unequal gains cost rate at both ends of the link.",
            loss,
        ),
        Plot(
            "b: loss from phase spread",
            "theta_deg",
            range(0, 91, 15),
            _loss_curves("phase", delta2=0),
            "Unequal phases cost rate at the base station only.",
            loss,
        ),
    ]
    return Figure(
        4,
        "Base-station loss and user loss",
        {"ibo_db": 10, "snr_db": 20},
        "M = 256, K = 20, no calibration.",
        "IBO 10 dB, SNR 10 and 20 dB, θ = 0 in (a) and δ² = 0 in (b).",
        plots,
        claims.figure_4,
    )


def _figure_5(ibos: list[float] = _IBOS, mismatch: Mismatch = _MISMATCH) -> Figure:
    reading = (
        "A larger input back-off (IBO) means more linear amplifiers, which helps until noise and the radios' gain "
        "spread δ² and phase spread θ set the limit."
    )
    plot = Plot(
        ": uncalibrated rate against IBO", "ibo_db", ibos, _mismatch_curves("SNR", "snr_db", (0, 10), mismatch), reading
    )
    return Figure(
        5,
        "Rate against IBO",
        {"snr_db": 10},
        "M = 256, K = 20, SNR 0 and 10 dB, no calibration.",
        "The values of δ² and θ, and IBO from 0 to 20 dB.",
        [plot],
        claims.figure_5,
    )


def _figure_6(snrs: range = _SNRS) -> Figure:
    reading = "Calibration matters most at a high SNR, where the mismatch rather than the noise limits the rate."
    return Figure(
        6,
        "Calibrated rate against SNR",
        {"ibo_db": 10, "order": 5},
        "IBO 10 dB, Π = 5, N = 5, Q = 10.",
        "δ² = 0.05, θ = 30°, shaped pilots at 20 dB. Five levels determine order 4 at most, so Π is lowered to 4.",
        [Plot(": calibrated rate against SNR", "snr_db", snrs, _scheme_curves(_PAPER_SCHEMES), reading)],
        claims.figure_6,
    )


def _figure_7(ibos: list[float] = _IBOS) -> Figure:
    plots = [
        Plot(
            f": calibrated rate at SNR {snr} dB",
            "ibo_db",
            ibos,
            _scheme_curves(_PAPER_SCHEMES[1:], f"{snr} ", snr_db=snr),
            "At a small input back-off (IBO) linear RC leads, because NRC radiates less; at a large one the "
            "amplifiers are linear, and the schemes agree.",
        )
        for snr in (10, 15)
    ]
    return Figure(
        7,
        "Calibrated rate against IBO",
        {"snr_db": 15, "order": 5},
        "SNR 10 and 15 dB, δ² = 0.05, θ = 30°.",
        "The training of Fig. 6, and IBO from 0 to 20 dB.",
        plots,
        claims.figure_7,
    )


def _figure_8() -> Figure:
    curves = [
        Curve(f"Q {count}", style.named(f"Polynomial NRC, Q = {count}"), {"pilots": count}, "polynomial_nrc")
        for style, count in zip((CYCLE[3], CYCLE[5], style_of("polynomial_nrc")), (2, 10, 200), strict=True)
    ]
    plot = Plot(
        ": rate against polynomial order",
        "order",
        range(9),
        [*curves, *_scheme_curves(("linear_rc", "perfect_nrc"))],
        "A higher order can follow the mismatch more closely, but with few pilots Q it follows their noise too.",
    )
    return Figure(
        8,
        "Rate against polynomial order",
        {"delta2": 0.1, "levels": 10, "pilot_kind": "random"},
        "IBO 5 dB, δ² = 0.1, θ = 30°.",
        "SNR 30 dB, N = 10, random Gaussian pilots at 20 dB, and Q = 2, 10 and 200. The paper defines order 0 as its "
        "conventional RC; ours differs, mainly because it averages over pilots far louder than linear RC's.",
        [plot],
        claims.figure_8,
    )


_STRONG = "δ² = 0.05 and 0.1, θ = 30° and 60°"
_WITH_ALTERNATIVES = (
    (_figure_3(), {"IBO 5 and 15 dB": _figure_3(ibos=(5, 15)), _STRONG: _figure_3(mismatch=_STRONGER)}),
    (_figure_4(), {f"IBO {ibo} dB": _figure_4().but(ibo_db=ibo) for ibo in (5, 20)}),
    (_figure_5(), {"IBO from −10 dB": _figure_5(_LOW_IBOS), _STRONG: _figure_5(mismatch=_STRONGER)}),
    (
        _figure_6(),
        {
            **{f"δ² = {delta2}": _figure_6().but(delta2=delta2) for delta2 in (0.01, 0.15)},
            "random pilots": _figure_6().but(pilot_kind="random"),
            "SNR from −20 dB": _figure_6(range(-20, 41, 5)),
        },
    ),
    (
        _figure_7(),
        {
            "IBO from −10 dB": _figure_7(_LOW_IBOS),
            "random pilots": _figure_7().but(pilot_kind="random"),
            "a peak drive of 8": _figure_7().but(peak_drive=8),
        },
    ),
    (
        _figure_8(),
        {
            "shaped pilots": _figure_8().but(pilot_kind="shaped"),
            "shaped pilots at 0 dB": _figure_8().but(pilot_kind="shaped", pilot_snr_db=0),
            "SNR 15 dB": _figure_8().but(snr_db=15),
        },
    ),
)
FIGURES = {figure.number: replace(figure, alternatives=others) for figure, others in _WITH_ALTERNATIVES}
