"""Sentences about a setting that a result alone would not reveal."""

import numpy as np

from ..arrays import power
from ..calibration.schemes.table import SCHEMES, Trained
from ..model.alphabets import BITS
from ..model.amplifier import MeasuredAmplifier
from ..model.hardware import coupling
from ..model.scenario import PARAMETERS
from ..model.settings import Settings, rho_of
from ..rates.link import AMPLITUDES, POWER_WEIGHTS, Link
from ..rates.powers import Powers

NOTABLE_FRACTION = 0.01
_NOISY = 0.015


def beyond_measured_range(link: Link) -> float:
    """The fraction of input samples, over all antennas, above the measured curve's top."""
    amplifier = link.radio.amplifier
    if not isinstance(amplifier, MeasuredAmplifier):
        return 0.0
    if (inverse := link.calibration.predistorter) is not None:
        inputs = AMPLITUDES[:, None] ** 2 * link.drive**2
        beyond = inputs * power(inverse.gain(inputs)) > (amplifier.top * link.radio.saturation) ** 2
        return float((POWER_WEIGHTS / AMPLITUDES**2 @ beyond).mean())
    headroom = amplifier.top * link.radio.saturation / np.maximum(link.drive, 1e-12)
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


def caveats(link: Link, settings: Settings, powers: Powers) -> tuple[str, ...]:
    notes = link.calibration.notes
    if link.calibration.predistorter is not None:
        notes += _noisy_curves(settings)
    elif settings.pilots == 1 and settings.pilot_kind != "constant" and isinstance(SCHEMES[link.scheme], Trained):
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
