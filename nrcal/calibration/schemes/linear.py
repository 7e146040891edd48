"""Linear calibration: one mismatch factor per antenna, measured at the nominal drive."""

import numpy as np

from ...arrays import Array, power
from ..measurements import Measurements
from ..result import Calibration


def _after_precoding(factors: Array, drive: Array) -> Calibration:
    """c_m ∝ 1/f_m, scaled to the total power ρ."""
    coefficients = 1 / factors
    return Calibration(np.ones_like(factors), coefficients / np.sqrt(power(coefficients * drive).mean()))


def linear_rc(measured: Measurements) -> Calibration:
    """Least squares over all pairs of antennas."""
    return _after_precoding(measured.pilots.factors[:, 0], measured.uplink.drive)


def argos(measured: Measurements) -> Calibration:
    """Each antenna against the first alone, so a fade on that one link is not averaged out."""
    return _after_precoding(measured.pilots.against_first, measured.uplink.drive)


def linear_csi(measured: Measurements) -> Calibration:
    """The least-squares factors on the channel estimate, so the precoder itself allows for them."""
    factors = measured.pilots.factors[:, 0].copy()
    return Calibration(factors, np.ones_like(factors))
