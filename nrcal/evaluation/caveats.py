"""Sentences about a setting that a result alone would not reveal."""

import numpy as np

from ..calibration.schemes import SCHEMES, Trained
from ..model.amplifier import MeasuredAmplifier
from ..model.scenario import PARAMETERS
from ..model.settings import Settings, rho_of
from ..rates.link import Link
from ..rates.powers import Powers
from ..rates.symbols import BITS

NOTABLE_FRACTION = 0.01


def beyond_measured_range(link: Link) -> float:
    """The fraction of input samples, over all antennas, above the measured curve's top."""
    amplifier = link.radio.amplifier
    if not isinstance(amplifier, MeasuredAmplifier):
        return 0.0
    headroom = amplifier.top * link.radio.saturation / np.maximum(link.drive, 1e-12)
    return float(np.exp(-np.minimum(headroom**2, 600)).mean())


def caveats(link: Link, settings: Settings, powers: Powers) -> tuple[str, ...]:
    notes = link.calibration.notes
    if settings.pilots == 1 and settings.pilot_kind != "constant" and isinstance(SCHEMES[link.scheme], Trained):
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
