"""Sentences about a setting that a result alone would not reveal."""

import numpy as np

from ..arrays import decibels, power
from ..model.alphabets import BITS
from ..model.channels import Channels
from ..model.hardware import EDGE_PATH_GAIN, coupling
from ..model.scenario import PARAMETERS
from ..model.settings import Settings, rho_of
from ..rates.link import AMPLITUDES, POWER_WEIGHTS, Link
from ..rates.powers import Powers

NOTABLE_FRACTION = 0.01
_NOISY = 0.015  # a curve's relative error from which predistortion clearly suffers
_FEW_DRAWS = 20
_DOMINANT_DRAW = 0.25  # of the power of all draws


def beyond_measured_range(link: Link) -> float:
    """The fraction of input samples, over all antennas, above the measured curve's top."""
    if (top := link.radio.amplifier.measured_up_to) is None:
        return 0.0
    if (inverse := link.calibration.predistorter) is not None:
        inputs = AMPLITUDES[:, None] ** 2 * link.drive**2
        beyond = inputs * power(inverse.gain(inputs)) > (top * link.radio.saturation) ** 2
        return float((POWER_WEIGHTS / AMPLITUDES**2 @ beyond).mean())
    headroom = top * link.radio.saturation / np.maximum(link.drive, 1e-12)
    return float(np.exp(-np.minimum(headroom**2, 600)).mean())


def _noisy_curves(settings: Settings) -> tuple[str, ...]:
    """The lowest level is heard worst, and every sample is corrected against it."""
    listeners = float((coupling(settings.antennas, settings.coupling_decay) ** 2).sum(axis=1).mean())
    energy = settings.pilots * (settings.peak_drive / settings.levels) ** 2 * listeners
    error = 10 ** (-settings.pilot_snr_db / 20) / np.sqrt(energy)
    if error < _NOISY and settings.pilots > 1:
        return ()
    few = "With Q = 1, pilot" if settings.pilots == 1 else "Pilot"
    return (
        f"{few} noise leaves each curve about {error:.1%} off at its lowest level, and the predistorter follows it.",
    )


def _about_own_channels(link: Link, channels: Channels, settings: Settings, powers: Powers) -> tuple[str, ...]:
    notes: tuple[str, ...] = ()
    if (snr_db := float(decibels(rho_of(settings) * powers.signal).mean())) < 0:
        notes += (
            f"These channels leave no usable SNR: the users receive their signal {-snr_db:.0f} dB under the noise. The "
            f"weakest user's mean |h|² is {decibels(channels.path_gain.min()):.0f} dB, where the model's cell edge has "
            f"{decibels(EDGE_PATH_GAIN):.0f} dB. Scale the channels up, or raise snr_db.",
        )
    if len(channels.fading) < _FEW_DRAWS:
        notes += (f"With only {len(channels.fading)} draws of the channels, the rate and its error are rough.",)
    elif (largest := link.measured_drive.largest_draw) > _DOMINANT_DRAW:
        notes += (
            f"One draw of the channels takes {largest:.0%} of the power of all draws, because its users are weak or "
            "hard to separate. The power limit holds on average, so that draw lowers the rate of all the others.",
        )
    return notes


def caveats(link: Link, settings: Settings, powers: Powers) -> tuple[str, ...]:
    notes, plan = link.calibration.notes, link.scheme.plan(settings)
    if link.channels is not None:
        notes += _about_own_channels(link, link.channels, settings, powers)
    if link.calibration.predistorter is not None and link.scheme.rising_levels:
        notes += _noisy_curves(settings)
    elif plan is not None and plan.pilots == 1 and plan.kind != "constant":
        notes += (
            "With Q = 1 a level has a single pilot amplitude, so training measures the amplifier's "
            "AM/AM curve at that point, not the average gain that data meets.",
        )
    if beyond_measured_range(link) > NOTABLE_FRACTION:
        notes += (
            f"The drive leaves the amplifier's measured range for over {NOTABLE_FRACTION:.0%} of the samples. "
            "There the output is held at its last measured value; raise the IBO to stay inside.",
        )
    if (bits := BITS.get(settings.modulation)) and powers.rate(rho_of(settings)) > bits:
        notes += (
            f"{PARAMETERS['modulation'].choices[settings.modulation]} carries {bits} bit/s/Hz at most. A higher rate "
            "is log₂(1 + SINDR): it shows the margin that these symbols have, not data that they deliver.",
        )
    return notes
