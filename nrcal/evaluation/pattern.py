"""`nrcal.pattern`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..calibration.schemes.table import SchemeLike, anew
from ..errors import shown
from ..model.band import band_of
from ..model.channels import Given
from ..model.hardware import Hardware
from ..model.precoders import PrecoderFunction
from ..model.scenario import Scenario, freeze
from ..model.settings import Settings
from ..rates.pattern import Pattern, line_array
from .evaluate import checked_precoder
from .unused import unused_values

DIRECTIONS = (-25.0, 10.0, 40.0)
ANGLES = np.linspace(-90, 90, 721)
_MOST_USERS, _MOST_VALUES = 512, 20_000_000  # the second is angles times antennas, which are held at once


def _degrees(name: str, values: Any, most: int) -> Array:
    try:
        degrees = np.array(values, float, ndmin=1)
    except (TypeError, ValueError):
        degrees = np.zeros(0)
    if degrees.ndim != 1 or not 1 <= degrees.size <= most or not (np.abs(degrees) <= 90).all():
        raise ValueError(f"{name} must be a list of 1 to {most} angles from −90 to 90 degrees, not {shown(values)}.")
    return degrees


def unused_settings(settings: Settings) -> tuple[str, ...]:
    unused = {
        "the channel estimates' error": settings.csi_error,
        "OFDM, the delay spread and the memory": band_of(settings) is not None,
        "the time that the training takes": settings.pilot_us,
        "the search for the best power": settings.power_control != "published",
    }
    names = [name for name, is_set in unused.items() if is_set]
    return (f"The beams are drawn without {', and without '.join(names)}.",) if names else ()


def pattern(
    scenario: Scenario,
    scheme: SchemeLike = "uncalibrated",
    directions: Sequence[float] | Array = DIRECTIONS,
    angles: Sequence[float] | Array | None = None,
    hardware: Hardware | None = None,
    precoder: PrecoderFunction | None = None,
) -> Pattern:
    """What the scenario's antennas radiate as a line array that serves users in line of sight.

    Parameters
    ----------
    scenario, scheme, precoder
        As in `evaluate`. The antennas stand half a wavelength apart.
    directions : list of K floats
        The users' directions in degrees from broadside, from −90 to 90. They replace the scenario's users.
    angles : list of D floats, optional
        The directions of the result, likewise. The default is every quarter of a degree.
    hardware : Hardware, optional
        It replaces the base station's draw.

    Returns
    -------
    Pattern
        `angles` (D,), and the power towards each of the users' `streams` (D, K) and of the `distortion` (D,). Powers
        are plain ratios to ρ, and one user of an ideal array gets M. It also has the `calibration` and `notes`.

    Examples
    --------
    >>> beams = nrcal.pattern(nrcal.Scenario(antennas=32), "linear_rc", directions=[-20, 30])
    >>> beams.angles[beams.streams.argmax(axis=0)].round().tolist()
    [-20.0, 30.0]
    """
    settings = freeze(scenario)
    if hardware is not None and not isinstance(hardware, Hardware):
        raise ValueError(f"hardware must be an nrcal.Hardware, not {type(hardware).__name__}.")
    users = _degrees("directions", directions, _MOST_USERS)
    shown_at = ANGLES.copy() if angles is None else _degrees("angles", angles, _MOST_VALUES // settings.antennas)
    found = line_array(settings, anew([scheme])[0], users, hardware, checked_precoder(precoder)).towards(shown_at)
    return replace(found, notes=found.notes + unused_settings(settings) + unused_values(settings, Given(hardware)))
