"""The downlink rates that a measured array would reach, predicted from its fitted curves."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...arrays import Array, decibels, geometric_mean, power
from ...calibration.training.fit import FittedCurves
from ...errors import Unavailable
from ...model.hardware import radio_of
from ...model.precoding import leakage, power_shares, precoder_load, reach_of, received_powers, third_order_distortion
from ...model.scenario import DEFAULTS, PARAMETERS
from ...model.settings import Settings, rho_of
from ...numerics import root_between
from ...rates.formulas.paper import ideal_rate
from ...rates.powers import Powers

if TYPE_CHECKING:  # it needs SciPy
    from .frames import Scatter

LABELS = {
    "uncalibrated": "Uncalibrated",
    "coefficients": "Coefficients, after ZF",
    "channel_weights": "Weights, before ZF",
    "ideal": "Ideal hardware",
}
_LEAST_SPARE = 2  # antennas beyond the users, without which zero forcing has no finite mean power
_FEWEST_ANTENNAS, _FEWEST_SPARE = 32, 8  # below these, the averages of a large array no longer hold
_HOT_COMPRESSION_DB = 2.0  # beyond this, distortion of higher order than the third matters
_SHARP_KNEE = 2.0  # compression that outgrows the input power by this factor is not of third order
_LEAST_KNEE = 1.25  # a power gain that falls by less, 1 dB, up to the top level shows no knee
_NOISY = 0.03  # a median uncertainty at which the noise in the slopes passes for notable distortion
_MOST_SPREAD = 0.25  # ℓ(1 − ℓ) at its peak, ℓ = ½
# The users' side of the scenario.
_USED = ("snr_db", "seed", "delta2", "theta_deg", "ideal_users", "csi_error", "downlink_pilots", "path_compensation")
# A capture cannot replace these.
_IGNORED = ("precoder", "power_cut_db", "drift_deg", "drift_rate", "pilot_us", "ofdm", "delay_spread", "memory")
_ROUGH = "The rates are rough: "


class ArrayRates(NamedTuple):
    """The mean rate per user, in bit/s/Hz."""

    uncalibrated: float
    coefficients: float  # with those after zero forcing
    channel_weights: float  # with those before it
    ideal: float  # of as many antennas with no mismatch, compression or distortion
    users: int
    snr_db: float
    assumptions: str
    notes: tuple[str, ...]  # on changed or ignored settings, and on whatever makes the prediction rough


class FittedArray(NamedTuple):
    """What the prediction knows of the M live antennas. Drives are in the file's unit."""

    curves: FittedCurves  # μ_m(σ) = t_m(σ)/r_m, up to one constant
    operating_drive: Array  # (M,)
    uncertainty: Array  # (M,) of each curve, relative; NaN where unknown
    scatter: "Scatter"  # between the frames, which comes on top
    coefficients: Array  # (M,)
    channel_weights: Array  # (M,)


def _receiver_gains(drive: Array, users: int) -> Array | None:
    """p_m ∝ |r_m|² that give these drives under zero forcing, (M,); None if the drives do not tell.

    This inverts `precoder_load`: ℓ_m(1 − ℓ_m) ∝ σ_m², Σℓ_m = K and p_m ∝ ℓ_m/(1 − ℓ_m). A share above ½
    gives the same drive as one below it, so the inverse needs all of them to be below.
    """
    relative = (drive / drive.max()) ** 2
    if (relative == 1).all():
        return relative

    def shares(top_spread: float) -> Array:
        spread = top_spread * relative
        return 2 * spread / (1 + np.sqrt(1 - 4 * spread))

    if shares(_MOST_SPREAD).sum() < users:
        return None
    share = shares(root_between(lambda top_spread: shares(top_spread).sum() - users, 0, _MOST_SPREAD))
    return share / (1 - share)


def _rate(
    array: FittedArray,
    receivers: Array,
    settings: Settings,
    weights: Array,
    coefficients: Array,
    error: Array,
    scatter: Array,
) -> float:
    """With weights w_m, coefficients c_m, and the relative error and scatter of each mismatch, all (M,)."""
    users = radio_of(settings).hardware  # of which only the users' side is used
    load = precoder_load(receivers * power(weights), settings.users)
    level = np.sqrt(power(array.operating_drive).mean()) * np.abs(coefficients) * load.drive
    curve, slope = array.curves(level)
    # The capture leaves the curves' common scale open. It is set so that the transmitters' small-signal gains,
    # |t_m| = |μ_m(0)|·|r_m|, have the nominal gain as their geometric mean.
    small_signal = np.abs(array.curves(np.zeros(1))[0]) * np.sqrt(receivers)
    scale = coefficients / weights / geometric_mean(small_signal)
    # d_m = c_m·μ_m(σ_m)/w_m. The distortion passes through the same radio, so it turns with the curve's slope.
    mismatch = scale * curve
    distortion = scale * np.exp(1j * np.angle(slope)) * third_order_distortion(level, slope)
    # A turn u of unit size with E|u − 1|² = s has the mean 1 − s/2, and the rest of its power is scattered.
    steady = np.maximum(1 - scatter / 2, -1)
    error = np.sqrt(error**2 + 1 - steady**2)
    blur, compensation = users.blur(settings.csi_error), settings.path_compensation
    signal, interference, distorted = received_powers(
        load, steady * mismatch, distortion, users.uplink_gain, users.downlink_gain, blur, None, compensation
    )
    # Independent errors do not add up in phase, so they scatter to every user as any mismatch does.
    left_over = reach_of(users.downlink_gain) * leakage(load, error * mismatch)
    powers = Powers.of_formula(
        power_shares(users.uplink_gain * (1 + blur), compensation), signal, interference + left_over, distorted
    )
    return powers.with_pilots(settings.downlink_pilots).rate(rho_of(settings))


def _compression(curves: FittedCurves, drive: Array) -> float:
    """|μ(0)/μ(σ)|² of the median amplifier, at drives (M,) or at one for all, (1,)."""
    return float(np.median(power(curves(np.zeros(1))[0] / curves(drive)[0])))


def _has_sharp_knee(array: FittedArray) -> bool:
    """To third order, compression − 1 grows as σ². This compares the top level with the operating drive."""
    top = np.array([array.curves.peak])
    in_service, at_top = _compression(array.curves, array.operating_drive), _compression(array.curves, top)
    third_order = (in_service - 1) * float(np.median(top / array.operating_drive)) ** 2
    return at_top > _LEAST_KNEE and at_top - 1 > _SHARP_KNEE * third_order


def _reasons_for_doubt(array: FittedArray, users: int, knows_receivers: bool) -> list[str]:
    antennas, reasons = array.operating_drive.size, []
    if antennas < max(_FEWEST_ANTENNAS, users + _FEWEST_SPARE):
        reasons.append(f"their formula needs at least {_FEWEST_ANTENNAS} antennas, and {_FEWEST_SPARE} more than users")
    if not np.ptp(array.operating_drive):
        reasons.append("equal drives, as with no operating_drive column, do not tell the receivers' gains apart")
    elif not knows_receivers:
        reasons.append(
            "with so many users for each antenna, the receivers' gains can hardly be inferred from the operating drives"
        )
    if not array.curves.order:
        reasons.append("one level, or order 0, shows no compression or distortion, so they may be far too high")
    elif (array.operating_drive > array.curves.peak).any():
        reasons.append("some antennas operate above the top level, where the curves are extrapolated")
    if (compression := decibels(_compression(array.curves, array.operating_drive))) > _HOT_COMPRESSION_DB:
        reasons.append(
            f"the amplifiers are driven {compression:.1f} dB into compression, where their distortion is underestimated"
        )
    if _has_sharp_knee(array):
        reasons.append("the amplifiers have a sharp knee, which distorts the peaks more than the slopes show")
    if np.median(array.uncertainty) > _NOISY:
        reasons.append("the curves are uncertain, and the errors of their slopes count as distortion")
    if np.isnan(array.uncertainty).any():
        reasons.append("with no redundancy the corrections count as exact, so they may look far too good")
    return reasons


def _assumptions(settings: Settings, equal_drives: bool) -> str:
    receivers = "are taken as equally strong" if equal_drives else "have the gains that the operating drives imply"
    users = "1 simulated user" if settings.users == 1 else f"{settings.users} simulated users"
    known = "its gain in each draw, from downlink pilots" if settings.downlink_pilots else "only its mean gain"
    return (
        f"The rates are predicted, not measured. They assume zero forcing (ZF) to {users} in Rayleigh fading at a "
        f"transmit SNR of {settings.snr_db:g} dB, data and pilots of Gaussian amplitude, and no more drift than the "
        f"capture shows. Each user knows {known}. The receivers {receivers}, distortion follows from the curves' "
        "slopes, and each antenna's calibration error remains as mismatch. The corrected rates tend to be a few "
        "tenths of a bit/s/Hz too high. If the capture's pilots had a constant amplitude, which it does not show, "
        "they are about 1 bit/s/Hz too high."
    )


def _setting_notes(settings: Settings, users: int) -> list[str]:
    """On the settings that the prediction changes, follows poorly or ignores."""
    notes = []
    if users < settings.users:
        notes.append(
            f"Zero forcing needs two more antennas than users, so the rates are for K = {users}, not {settings.users}."
        )
    if users == 1:
        notes.append(
            "With one user, nearly all the distortion is beamformed to that user, and the prediction underestimates "
            "it. The corrected rates can be about 1 bit/s/Hz too high."
        )
        if settings.downlink_pilots:
            notes[-1] += " With downlink pilots, the uncalibrated rate can be 2 bit/s/Hz too high."
    elif users == 2:
        notes.append("With only two users, the rates can be about 0.6 bit/s/Hz too high.")
    if settings.pilot_kind == "constant":
        notes.append(
            "The prediction takes the pilots' amplitude as Gaussian. If the capture's pilots had a constant amplitude, "
            "as the scenario's do, the corrected rates are about 1 bit/s/Hz too high."
        )
    if ignored := [name for name in _IGNORED if getattr(settings, name) != getattr(DEFAULTS, name)]:
        labels = ", ".join(f"“{PARAMETERS[name].label}”" for name in ignored)
        notes.append(f"These settings have no effect on the predicted rates: {labels}.")
    return notes


def relevant(settings: Settings) -> tuple[object, ...]:
    """All that the rates and their notes depend on."""
    return tuple(getattr(settings, name) for name in ("users", "pilot_kind", *_USED, *_IGNORED))


def band_mean(each: Sequence[ArrayRates]) -> ArrayRates:
    """The mean over subcarriers, with the assumptions and notes of the median one."""
    ranked = sorted(each, key=lambda one: one.channel_weights)
    if len(ranked) == 1:
        return ranked[0]
    typical, users = ranked[len(ranked) // 2], [one.users for one in each]
    scope = (
        f"Each rate is the mean over {len(each)} subcarriers, which are calibrated one by one. With the weights, they "
        f"range from {ranked[0].channel_weights:.2f} to {ranked[-1].channel_weights:.2f} bit/s/Hz."
    )
    uneven = f"The subcarriers differ in their live antennas, so K ranges from {min(users)} to {max(users)}."
    means: dict[str, Any] = {name: float(np.mean([getattr(one, name) for one in each])) for name in LABELS}
    return typical._replace(
        **means,
        assumptions=f"{scope} {typical.assumptions}",
        notes=(*typical.notes, uneven) if min(users) < max(users) else typical.notes,
    )


def predict_rates(array: FittedArray, settings: Settings) -> ArrayRates:
    """The settings give the users and the SNR. Their own antennas, amplifiers and training play no part."""
    antennas = array.operating_drive.size
    if antennas <= _LEAST_SPARE:
        raise Unavailable(f"There are no rates, as zero forcing needs at least {_LEAST_SPARE + 1} live antennas.")
    users = min(settings.users, antennas - _LEAST_SPARE)
    notes = _setting_notes(settings, users)
    settings = DEFAULTS._replace(antennas=antennas, users=users, **{name: getattr(settings, name) for name in _USED})

    implied = _receiver_gains(array.operating_drive, users)
    receivers = array.operating_drive**2 if implied is None else implied  # σ_m² ∝ p_m holds for few users
    if reasons := _reasons_for_doubt(array, users, implied is not None):
        notes.append(f"{_ROUGH}{'; '.join(reasons)}.")

    ones, error = np.ones(antennas), np.nan_to_num(array.uncertainty)
    return ArrayRates(
        # The fitted curves already scatter by their error, so without a correction none is added.
        uncalibrated=_rate(array, receivers, settings, ones, ones, np.zeros(antennas), array.scatter.seen),
        coefficients=_rate(array, receivers, settings, ones, array.coefficients, error, array.scatter.expected),
        channel_weights=_rate(array, receivers, settings, array.channel_weights, ones, error, array.scatter.expected),
        ideal=ideal_rate(settings),
        users=users,
        snr_db=settings.snr_db,
        assumptions=_assumptions(settings, equal_drives=not np.ptp(array.operating_drive)),
        notes=tuple(notes),
    )
