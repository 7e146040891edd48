"""From settings and a scheme to a calibrated link at one power."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from ..arrays import decibels, power
from ..calibration.measurements import Uplink
from ..calibration.result import Calibration
from ..calibration.schemes.scheme import BuiltIn, Scheme
from ..calibration.schemes.table import SchemeLike, scheme_of
from ..calibration.training.simulation import uplink_statistics
from ..errors import OwnCodeError
from ..model.band import band_of
from ..model.channels import NOTHING_GIVEN, Channels, Given
from ..model.hardware import Hardware, Radio
from ..model.precoders import regularisation_of
from ..model.settings import Settings, total_drift_deg
from ..numerics import root_between
from ..work.cache import CACHE, cached
from .emission import input_power
from .link import Link

_ROUNDING = 1e-6  # of the total power
_NOTABLE_DB = 0.05  # a built-in scheme only predicts its drives on a user's channels, and may miss by this much
_LOWEST_SCALE = 1e-12

_turned_down = cached(Calibration.turned_down)
_FROM_SETTINGS = [field.name for field in fields(Link) if field.name in Settings._fields]


def _link(
    settings: Settings,
    radio: Radio,
    scheme: Scheme,
    calibration: Calibration,
    channels: Channels | None,
    regularisation: float,
) -> Link:
    """Equal parts give the same object, so that later stages find their results in the cache."""
    parts: dict[str, Any] = {name: getattr(settings, name) for name in _FROM_SETTINGS}
    parts |= {"channels": channels, "band": band_of(settings), "regularisation": regularisation}
    parts["drift_deg"] = total_drift_deg(settings)
    key = _link, radio, scheme, calibration, *parts.values()
    return CACHE.remembered(key, lambda: Link(radio, scheme, calibration, **parts))


def _regularisation(settings: Settings, hardware: Hardware, snr_db: float) -> float:
    if settings.precoder == "zf":
        return 0.0
    estimate_gain = hardware.uplink_gain * (1 + hardware.blur(settings.csi_error))
    return regularisation_of(settings.precoder, 10 ** (snr_db / 10), estimate_gain, power(hardware.rx))


@cached
def _observed(uplink: Uplink, plain: Link) -> Uplink:
    return replace(uplink, drive_correction=plain.drive / uplink.drive)


def _uplink(
    settings: Settings, radio: Radio, channels: Channels | None, regularisation: float, uses_noise: bool
) -> Uplink:
    """The base station sees its channels, so it also knows how the precoder drives each antenna on them."""
    # Only a scheme that predicts the rates reads these two. The others keep their cached result when they change.
    csi_error, compensation = (settings.csi_error, settings.path_compensation) if uses_noise else (0, 1)
    uplink = uplink_statistics(radio.hardware, csi_error, channels, regularisation, compensation)
    if channels is None:
        return uplink
    nothing = scheme_of("uncalibrated")
    untouched = nothing.calibrate(radio, settings, uplink)
    return _observed(uplink, _link(settings, radio, nothing, untouched, channels, regularisation))


@cached
def _within_power_limit(link: Link) -> Calibration:
    calibration, scheme, spent = link.calibration, link.scheme, input_power(link)
    if spent <= 1 + _ROUNDING:
        return calibration
    if input_power(link, _LOWEST_SCALE) >= 1:
        raise OwnCodeError(f"The scheme {scheme.name} exceeds the total power however far it is scaled down.")
    scale = np.exp(root_between(lambda log_scale: input_power(link, np.exp(log_scale)) - 1, np.log(_LOWEST_SCALE), 0))
    notes, excess_db = calibration.notes, float(decibels(spent))
    if excess_db >= _NOTABLE_DB or not isinstance(scheme, BuiltIn):
        notes += (f"{scheme.label} asked for {excess_db:.2g} dB more than the total power, so it was scaled down.",)
    return replace(calibration, coefficients=scale * calibration.coefficients, notes=notes)


def link_at(
    settings: Settings, scheme: SchemeLike, cut_db: float = 0, given: Given = NOTHING_GIVEN, own_choice: bool = True
) -> Link:
    """The scheme with its power cut by `cut_db` more than the settings say, training included.

    The amplifiers and the noise stay as they are. Without `own_choice`, a scheme that would cut its power by itself is
    made to use all that is left.
    """
    scheme, radio, cut_db = scheme_of(scheme), given.radio(settings), cut_db + settings.power_cut_db
    if given.channels is not None:  # they bring their own delays, and with subcarriers they ask for OFDM
        is_ofdm = band_of(settings) is not None or given.channels.has_subcarriers
        settings = settings._replace(ofdm=is_ofdm, delay_spread=0 if given.channels.are_own else settings.delay_spread)
    lowered = settings._replace(
        snr_db=settings.snr_db - cut_db if own_choice else -np.inf, pilot_snr_db=settings.pilot_snr_db - cut_db
    )
    regularisation = _regularisation(settings, radio.hardware, settings.snr_db - cut_db)
    cooler = radio._replace(ibo_db=settings.ibo_db + cut_db / 2)
    calibration = scheme.calibrate(
        cooler, lowered, _uplink(settings, radio, given.channels, regularisation, scheme.uses_noise)
    )
    # In Rayleigh fading the built-in schemes keep the limit by design.
    if given.channels is not None or not isinstance(scheme, BuiltIn):
        calibration = _within_power_limit(_link(settings, cooler, scheme, calibration, given.channels, regularisation))
    if cut_db:
        calibration = _turned_down(calibration, cut_db)
    return _link(settings, radio, scheme, calibration, given.channels, regularisation)
