"""The frozen copy of a scenario that caches and workers get."""

import math
from typing import Any, NamedTuple

from .amplifier import MeasuredAmplifier


class Settings(NamedTuple):
    """The types of `Scenario`'s parameters, which it describes. A test keeps the two in step."""

    antennas: int
    users: int
    snr_db: float
    ibo_db: float
    delta2: float
    theta_deg: float
    order: int
    levels: int
    pilots: int
    pilot_snr_db: float
    pilot_kind: str
    peak_drive: float
    ideal_users: bool
    amplifier: str
    smoothness: float
    modulation: str
    trials: int
    seed: int
    power_control: str
    precoder: str
    power_cut_db: float
    min_aclr_db: float
    ofdm: bool
    delay_spread: float
    memory: float
    csi_error: float
    drift_deg: float
    coupling_decay: float
    estimator: str
    downlink_pilots: bool
    path_compensation: float
    pilot_us: float
    drift_rate: float
    interval_s: float
    measured_amplifier: MeasuredAmplifier | None

    def at(self, parameter: str, value: Any) -> "Settings":
        """A copy with one value replaced, unchecked."""
        return self._replace(**{parameter: value})


def plain_values(settings: Settings) -> dict[str, Any]:
    """As JSON can hold them. There is a measured amplifier only if one is loaded."""
    values = settings._asdict()
    if (curve := values.pop("measured_amplifier")) is not None:
        values["measured_amplifier"] = curve.plain()
    return values


def rho_of(settings: Settings) -> float:
    """The transmit SNR ρ, linear."""
    return 10 ** (settings.snr_db / 10)


def available_rho(settings: Settings) -> float:
    """What the power cut leaves of ρ."""
    return 10 ** ((settings.snr_db - settings.power_cut_db) / 10)


def total_drift_deg(settings: Settings) -> float:
    """`drift_deg`, and the random walk at the mean age of a calibration, which is half the interval."""
    return math.hypot(settings.drift_deg, settings.drift_rate * math.sqrt(settings.interval_s / 2))


def cut_folded_in(settings: Settings) -> Settings:
    """The same link without a power cut: less SNR for data and pilots, through amplifiers that are larger for both."""
    cut_db = settings.power_cut_db
    return settings._replace(
        snr_db=settings.snr_db - cut_db,
        pilot_snr_db=settings.pilot_snr_db - cut_db,
        ibo_db=settings.ibo_db + cut_db / 2,
        power_cut_db=0.0,
    )


def nth_draw(settings: Settings, draw: int) -> Settings:
    """Hardware draw number `draw`: the seeds follow one another."""
    return settings._replace(seed=(settings.seed + draw) % 2**32)
