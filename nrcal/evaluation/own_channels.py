"""Sentences on a user's own channels."""

import numpy as np

from ..arrays import decibels
from ..errors import listed
from ..model.channels import Channels
from ..model.hardware import EDGE_PATH_GAIN
from ..model.settings import Settings, rho_of
from ..rates.link import Link
from ..rates.powers import Powers

_FEW_DRAWS = 20
_DOMINANT_DRAW = 0.25  # of the power of all draws
_LARGE_ERROR = 0.05  # of the weakest user's channel
_USUAL_WEAKEST_USER = (0.5, 20)  # over the cell edge's path gain; between these, csi_error means about what it says
_NOTABLE_SWING_DB, _RAYLEIGH_SWING_DB = 3, 7  # fading alone stays under the second, over the root of the antennas
_WEAK_SUBCARRIER = 0.01  # of the strongest one's mean power


def _snr(channels: Channels, settings: Settings, powers: Powers) -> list[str]:
    if (snr_db := float(decibels(rho_of(settings) * powers.signal).mean())) >= 0:
        return []
    return [
        f"These channels leave no usable SNR: the users receive their signal {-snr_db:.0f} dB under the noise. The "
        f"weakest user's mean |h|² is {decibels(channels.path_gain.min()):.0f} dB, where the model's cell edge has "
        f"{decibels(EDGE_PATH_GAIN):.0f} dB. Scale the channels up, or raise snr_db."
    ]


def _estimate_error(channels: Channels, csi_error: float) -> list[str]:
    weakest, (low, high) = channels.path_gain.min() / EDGE_PATH_GAIN, _USUAL_WEAKEST_USER
    if not csi_error or (low <= weakest <= high and csi_error / weakest < _LARGE_ERROR):
        return []
    return [
        f"The estimate error has {csi_error / weakest:.2g} times the power of your weakest user's channel. csi_error "
        f"is measured against a mean |h|² of {EDGE_PATH_GAIN}, and that user has {channels.path_gain.min():.2g}, so "
        "the result depends on the units of your channels."
    ]


def _draws(channels: Channels, link: Link) -> list[str]:
    notes, swing_db = [], float(channels.swing_db.max())
    if swing_db > max(_NOTABLE_SWING_DB, _RAYLEIGH_SWING_DB / np.sqrt(link.rx.size)):
        notes.append(
            f"The path gains change from draw to draw, by {swing_db:.0f} dB rms for the user at index "
            f"{channels.swing_db.argmax()}. nrcal gives each user one path gain, and limits the power on average "
            "over all draws. If the draws show different positions, make a separate call for each set of positions."
        )
    if len(channels.fading) < _FEW_DRAWS:
        notes.append(f"With only {len(channels.fading)} draws of the channels, the rate and its error are rough.")
    elif (largest := link.measured_drive.largest_draw) > _DOMINANT_DRAW:
        notes.append(
            f"One draw of the channels takes {largest:.0%} of the power of all draws, because its users are weak or "
            "hard to separate. The power limit holds on average, so that draw lowers the rate of all the others."
        )
    return notes


def _subcarriers(channels: Channels) -> list[str]:
    weak = np.flatnonzero(channels.subcarrier_gain < _WEAK_SUBCARRIER)
    note = (
        f"The subcarriers at index {listed(weak, 8)} are nearly empty, over {-decibels(_WEAK_SUBCARRIER):.0f} dB under "
        "the strongest. They are served like the others, which lowers the rate. If they are guard subcarriers, remove "
        "them."
    )
    return [note] if weak.size else []


def channel_notes(link: Link, settings: Settings, powers: Powers) -> list[str]:
    if (channels := link.channels) is None or not channels.are_own:
        return []
    return [
        *_snr(channels, settings, powers),
        *_estimate_error(channels, settings.csi_error),
        *_draws(channels, link),
        *_subcarriers(channels),
    ]
