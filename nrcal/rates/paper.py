"""The paper's closed forms, with the corrections listed in docs/model.md."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, power
from ..errors import Unavailable
from ..model.amplifier import Rapp
from ..model.hardware import Hardware, radio_of
from ..model.precoding import AMPLIFIER_GAIN, power_shares
from ..model.settings import Settings, rho_of
from .link import Link
from .power_control import link_of
from .powers import Powers


class RateSplit(NamedTuple):
    """Prop. 2, in bit/s/Hz: ideal − base_station_loss − user_loss is the mean of log2 SINDR."""

    ideal: float
    base_station_loss: float
    user_loss: float


def ideal_sinr(hardware: Hardware) -> float:
    """The textbook zero-forcing SINR of every user at ρ = 1: a0·(M − K)/Σ(1/φ)."""
    spare = hardware.tx.size - hardware.path_gain.size
    return float(AMPLIFIER_GAIN * spare / (1 / hardware.path_gain).sum())


def ideal_rate(settings: Settings) -> float:
    """The rate with ideal radios at the scenario's users; NaN where zero forcing has too few antennas."""
    try:
        hardware = radio_of(settings).hardware
    except Unavailable:
        return np.nan
    return float(np.log2(1 + rho_of(settings) * ideal_sinr(hardware)))


def _array_terms(link: Link) -> tuple[float, float, float]:
    """Prop. 1's coherent gain |tr GR*|²/(M·tr RR*), its leakage (M − K)/M·ε2, and tr Σ."""
    r, c, t = link.rx, link.calibration.coefficients, link.hardware.tx
    antennas, users = r.size, link.hardware.path_gain.size
    drive = np.abs(c) * np.sqrt(power(r) / power(r).mean())
    gain, distortion = link.radio.bussgang(drive)
    g = c * t * gain
    coherent = abs(np.vdot(r, g)) ** 2 / (antennas * power(r).sum())
    leakage = (antennas - users) / antennas * power(g - (g / r).mean() * r).mean()
    return coherent, leakage, (power(t) * distortion * drive**2).mean()


def prop1(link: Link) -> Powers:
    """Proposition 1, for one draw of the hardware."""
    hardware = link.hardware
    coherent, leakage, distortion = _array_terms(link)
    reach = AMPLIFIER_GAIN * hardware.downlink_gain
    spare = hardware.tx.size - hardware.path_gain.size
    signal = reach * power_shares(hardware.uplink_gain) * spare * coherent
    return Powers.of_formula(hardware, signal, reach * leakage, reach * distortion)


def prop2(settings: Settings, scheme: str, hardware: Hardware | None = None) -> RateSplit:
    """Proposition 2."""
    link, rho = link_of(settings, scheme, hardware), rho_of(settings)
    hardware = link.hardware
    coherent, leakage, distortion = _array_terms(link)
    impairment = AMPLIFIER_GAIN * rho * hardware.path_gain * (leakage + distortion)
    base_station = (impairment + 1 / power(hardware.user_rx)) / coherent
    user = power(hardware.user_tx) * (1 / hardware.uplink_gain).sum() / (1 / hardware.path_gain).sum()
    ideal = np.log2(rho * ideal_sinr(hardware))
    return RateSplit(float(ideal), float(np.log2(base_station).mean()), float(np.log2(user).mean()))


def _phase_coherence(link: Link, formula: str) -> float:
    """sinc(θ_t)·sinc(θ_r), for the formulas that know the hardware only by its statistics."""
    if link.scheme != "uncalibrated":
        raise Unavailable(f"{formula} describes the uncalibrated link only, not {link.scheme}.")
    return float(np.sinc(link.theta_deg / 180) ** 2)


def _statistical(link: Link, coherent: float, leakage: float, notes: tuple[str, ...]) -> Powers:
    hardware = link.hardware
    signal: Array = np.full(hardware.path_gain.size, ideal_sinr(hardware) * coherent)
    spare_fraction = 1 - hardware.path_gain.size / hardware.tx.size
    interference = AMPLIFIER_GAIN * hardware.path_gain * spare_fraction * max(leakage, 0)
    return Powers.of_formula(hardware, signal, interference, np.zeros_like(signal), notes)


def prop3(link: Link) -> Powers:
    """Proposition 3: large back-off, ideal users, and the compression constant e^(2δa² + 2δr²)."""
    sinc2, delta2 = _phase_coherence(link, "Prop. 3"), link.delta2
    compression = 2 * np.exp(4 * delta2)
    bracket = 1 - compression * 10 ** (-link.radio.ibo_db / 5)
    if bracket <= 0:
        raise Unavailable(
            f"Prop. 3 is undefined below an IBO of {5 * np.log10(compression):.2f} dB at δ² = {delta2:g}: "
            "its series for the compression leaves no signal."
        )
    epsilon3 = np.exp(2 * delta2) * (1 + (np.exp(2 * delta2) - 2) * sinc2**2)
    other_amplifier = link.radio.amplifier != Rapp()
    notes = ("Prop. 3 assumes a Rapp amplifier of smoothness 1, and ignores the one chosen.",)
    return _statistical(link, sinc2**2 * bracket, epsilon3 * bracket, notes if other_amplifier else ())


def lemma1(link: Link) -> Powers:
    """Lemma 1: linear amplifiers, and the exponent (δt² + δr²)/2 in ε1."""
    sinc2, delta2 = _phase_coherence(link, "Lemma 1"), link.delta2
    epsilon1 = 2 * np.exp(2 * delta2) - 2 * sinc2 * np.exp(delta2)
    return _statistical(link, sinc2**2 * np.exp(-delta2), epsilon1, ())
