"""The paper's closed forms, with the corrections listed in docs/model.md."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array, power
from ...calibration.schemes.table import SchemeLike
from ...errors import Unavailable
from ...model.channels import Given
from ...model.hardware import EDGE_PATH_GAIN, Hardware, radio_of
from ...model.precoders import regularisation_of
from ...model.precoding import power_shares, precoder_load, reach_of
from ...model.settings import Settings, available_rho, rho_of
from ...work.cache import cached
from ..link import Link
from ..power_control import link_of
from ..powers import Powers


class RateSplit(NamedTuple):
    """Prop. 2, in bit/s/Hz: ideal − base_station_loss − user_loss is the mean of log2 SINDR."""

    ideal: float
    base_station_loss: float
    user_loss: float


def ideal_sinr(hardware: Hardware) -> float:
    """The textbook zero-forcing SINR of every user at ρ = 1: a0·(M − K)/Σ(1/φ)."""
    spare = hardware.tx.size - hardware.path_gain.size
    return float(spare / (1 / reach_of(hardware.path_gain)).sum())


@cached
def _ideal_powers(hardware: Hardware, csi_error: float, regularisation: float, compensation: float) -> Powers:
    path = hardware.path_gain
    known = path / (path + EDGE_PATH_GAIN * csi_error)  # γ_k
    load = precoder_load(np.ones(hardware.tx.size), path.size, regularisation)
    shares, reach, alpha = power_shares(path / known, compensation), reach_of(path), load.aim.sum()
    signal = reach * known * shares * alpha**2 / load.beam_cost  # with zero forcing, α = 1 and the cost is 1/(M − K)
    return Powers.of_formula(shares, signal, reach * (1 - known + known * (1 - alpha) ** 2), 0 * path)


def ideal_powers(hardware: Hardware, settings: Settings) -> Powers:
    """The same precoder with ideal radios, for the same users and the same error in the estimates."""
    estimate_gain, antennas = hardware.path_gain + EDGE_PATH_GAIN * settings.csi_error, np.ones(hardware.tx.size)
    regularisation = regularisation_of(settings.precoder, available_rho(settings), estimate_gain, antennas)
    powers = _ideal_powers(hardware, settings.csi_error, regularisation, settings.path_compensation)
    return powers.with_pilots(settings.downlink_pilots)


def ideal_user_rates(settings: Settings) -> Array:
    """Each user's rate with ideal hardware, (K,). NaN where there are too few antennas."""
    try:
        return np.log2(1 + ideal_powers(radio_of(settings).hardware, settings).sindr(available_rho(settings)))
    except Unavailable:
        return np.full(settings.users, np.nan)


def ideal_rate(settings: Settings) -> float:
    return float(ideal_user_rates(settings).mean())


def _check_equal_reception(link: Link) -> None:
    """A note would not do here: at ν = 1 the worst user's rate can be several bit/s/Hz lower."""
    if link.path_compensation != 1:
        raise Unavailable(
            "The paper's formulas hold only for a path compensation of 1, where all users receive the same power. "
            "The refined formula and the simulations follow any value."
        )


def _true_reach(link: Link) -> Array:
    """The paper has no error in the estimates, so the whole channel counts."""
    return link.reach * (1 + link.blur)


class _ArrayTerms(NamedTuple):
    """What the base station contributes to Prop. 1."""

    coherent: float  # |tr GR*|²/(M·tr RR*)
    leakage: float  # (M − K)/M·ε2
    distortion: float  # tr Σ


def _array_terms(link: Link) -> _ArrayTerms:
    r, c, t = link.rx, link.calibration.coefficients, link.tx
    antennas, users = r.size, link.hardware.path_gain.size
    drive = np.abs(c) * np.sqrt(power(r) / power(r).mean())
    gain, distortion = link.bussgang(drive)
    g = c * t * gain
    coherent = abs(np.vdot(r, g)) ** 2 / (antennas * power(r).sum())
    leakage = (antennas - users) / antennas * power(g - (g / r).mean() * r).mean()
    return _ArrayTerms(coherent, leakage, (power(t) * distortion * drive**2).mean())


def prop1(link: Link) -> Powers:
    """Proposition 1, for one draw of the hardware."""
    _check_equal_reception(link)
    hardware = link.hardware
    coherent, leakage, distortion = _array_terms(link)
    spare = hardware.tx.size - hardware.path_gain.size
    reach, shares = _true_reach(link), power_shares(hardware.uplink_gain)
    powers = Powers.of_formula(shares, reach * shares * spare * coherent, reach * leakage, reach * distortion)
    return powers.with_pilots(link.downlink_pilots)


def prop2(settings: Settings, scheme: SchemeLike, hardware: Hardware | None = None) -> RateSplit:
    """Proposition 2."""
    link, rho = link_of(settings, scheme, Given(hardware)), rho_of(settings)
    _check_equal_reception(link)
    hardware = link.hardware
    coherent, leakage, distortion = _array_terms(link)
    impairment = reach_of(hardware.path_gain) * (rho * (leakage + distortion) + 1 / _true_reach(link))
    # The power cut lowers the ideal rate too, so it is not counted as a loss.
    base_station = impairment / coherent * (available_rho(settings) / rho)
    if link.downlink_pilots:  # they take back the self-interference, which the base station's mismatch causes
        base_station *= prop1(replace(link, downlink_pilots=False)).sindr(rho) / prop1(link).sindr(rho)
    user = power(hardware.user_tx) * (1 / hardware.uplink_gain).sum() / (1 / hardware.path_gain).sum()
    ideal = np.log2(available_rho(settings) * ideal_sinr(hardware))
    return RateSplit(float(ideal), float(np.log2(base_station).mean()), float(np.log2(user).mean()))


def _phase_coherence(link: Link, formula: str) -> float:
    """sinc(θ_t)·sinc(θ_r), for the formulas that know the hardware only by its statistics."""
    _check_equal_reception(link)
    if link.scheme.name != "uncalibrated":
        raise Unavailable(f"{formula} describes the uncalibrated link only, not {link.scheme.name}.")
    return float(np.sinc(link.theta_deg / 180) ** 2)


def _statistical(link: Link, coherent: float, leakage: float) -> Powers:
    """These formulas take the users' radios as ideal."""
    hardware, sent = link.hardware, 10 ** (-link.calibration.back_off_db / 10)
    reach, spare = sent * _true_reach(link) / power(hardware.user_rx), hardware.tx.size - hardware.path_gain.size
    signal = reach * power_shares(hardware.path_gain) * spare * coherent
    interference = reach * spare / hardware.tx.size * max(leakage, 0)
    powers = Powers.of_formula(power_shares(hardware.uplink_gain), signal, interference, np.zeros_like(signal))
    return powers.with_pilots(link.downlink_pilots)


def prop3(link: Link) -> Powers:
    """Proposition 3: large back-off, ideal users, and the compression constant e^(2δa² + 2δr²)."""
    sinc2, delta2 = _phase_coherence(link, "Prop. 3"), link.delta2
    compression = 2 * np.exp(4 * delta2)
    bracket = 1 - compression * 10 ** (-link.radio.ibo_db / 5 - link.calibration.back_off_db / 10)
    if bracket <= 0:
        raise Unavailable(
            f"Prop. 3 is undefined below an IBO of {5 * np.log10(compression):.2f} dB at δ² = {delta2:g}: "
            "its approximation of the amplifiers' compression would give a negative signal power."
        )
    epsilon3 = np.exp(2 * delta2) * (1 + (np.exp(2 * delta2) - 2) * sinc2**2)
    return _statistical(link, sinc2**2 * bracket, epsilon3 * bracket)


def lemma1(link: Link) -> Powers:
    """Lemma 1: linear amplifiers, and the exponent (δt² + δr²)/2 in ε1."""
    sinc2, delta2 = _phase_coherence(link, "Lemma 1"), link.delta2
    epsilon1 = 2 * np.exp(2 * delta2) - 2 * sinc2 * np.exp(delta2)
    return _statistical(link, sinc2**2 * np.exp(-delta2), epsilon1)
