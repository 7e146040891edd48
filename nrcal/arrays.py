"""Small array helpers shared by the whole library."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def power(amplitude: Array) -> Array:
    """|x|², without the square root that `abs` would take."""
    return (amplitude * amplitude.conj()).real


def decibels(ratio: Any) -> Any:
    """10·log10 of a power ratio, with zero shown as −300 dB."""
    return 10 * np.log10(np.maximum(ratio, 1e-30))


def read_only(array: Array) -> Array:
    """Lock an array that caches and callers share."""
    array.flags.writeable = False
    return array
