"""How well a capture fixes each antenna's factor, judged by what it measures more than once."""

from dataclasses import replace
from inspect import unwrap
from typing import NamedTuple

import numpy as np

from ...arrays import Array, power
from ...calibration.measurements import Capture, MismatchEstimate
from ...calibration.training.estimation import separate_levels
from ...calibration.training.fit import fit_curves
from ...calibration.training.likelihood import both_ways, error_bound, misfit

_NOTABLE_MISFIT = 0.015  # rms; a polynomial may miss a healthy amplifier's curve by less
_BEYOND_NOISE = 3  # a squared misfit this many times what noise would give is no chance

# The shared cache would keep a visitor's curves, and those of thousands of subcarriers would crowd out all else.
fit_uncached = unwrap(fit_curves)


class Noise(NamedTuple):
    """What a capture's redundant measurements show."""

    variance: float  # at unit pilot energy; NaN where nothing is redundant
    spare: int  # the degrees of freedom behind it
    pairs: int  # measured both ways
    loops: int  # of those pairs
    bound: Array  # (M,) the Cramér–Rao bound of a constant factor, at unit noise
    received: Array  # (M,) the power of each transmitter's links
    energy: Array  # (M,) of each transmitter's pilots


class Uncertainty(NamedTuple):
    errors: Array  # (M,) relative standard error of each curve at its drive; NaN where nothing is redundant
    checks_reciprocity: bool  # whether the pairs form loops
    curve_misfit: float  # the rms fraction by which the curves miss the levels; 0 unless that is well beyond the noise


def _curve_variance(estimate: MismatchEstimate, order: int, drive: Array, received: Array) -> Array:
    """What fitting a curve adds to the variance of a constant, at unit noise. The fit is linear in the factors.

    If level n pulls the curve at the drive by a_n, and has the pilot energy E_n, that is
    (Σ|a_n|²/E_n − 1/ΣE_n)/received. `drive`, `received` and the result are (M,).
    """
    variance = -1 / estimate.energy.sum(axis=1)
    for alone, energy in zip(np.eye(estimate.levels.size), estimate.energy.T, strict=True):
        pull = fit_uncached(replace(estimate, factors=np.broadcast_to(alone, estimate.energy.shape)), order)(drive)[0]
        variance += np.divide(power(pull), energy, out=np.zeros(energy.size), where=energy > 0)
    return np.maximum(variance, 0) / received


def _curve_misfit(estimate: MismatchEstimate, fitted: Array, noise_over_received: Array) -> float:
    """The rms of |factor − fitted|/|fitted| over the levels sent, or 0 if it is small or the noise explains it."""
    sent = estimate.energy > 0
    missed = (power(estimate.factors - fitted) / power(fitted))[sent].mean()
    # Each level's noise is against the antenna's mean gain, which is about the fitted one.
    by_chance = (noise_over_received[:, None] / np.where(sent, estimate.energy, 1))[sent].mean()
    return float(np.sqrt(missed)) if missed > max(_NOTABLE_MISFIT**2, _BEYOND_NOISE * by_chance) else 0.0


def noise_of(capture: Capture, estimate: MismatchEstimate) -> Noise:
    """The squared misfit over its degrees of freedom: the loops of pairs, or else the spare levels."""
    shapes, links = separate_levels(capture)
    energy, count = capture.energy.sum(axis=1), len(links)
    constants = (capture.energy * estimate.factors * shapes.conj()).sum(axis=1) / energy
    modelled, left = misfit(both_ways(links), energy, constants)
    # M − 1 pairs join the array, and each further one closes a loop.
    pairs = int(np.count_nonzero(modelled)) // 2
    loops = pairs - (count - 1)
    # The measurements, less the links and shapes fitted to them. Each shape's scale is already in its links.
    spare = np.count_nonzero(capture.gains) - np.count_nonzero(links) - np.count_nonzero(capture.energy) + count
    if loops > 0:  # these errors hold the noise, and whatever is not reciprocal
        noise = left.sum() / loops
    elif spare > 0:
        scatter = power((capture.gains - shapes[:, :, None] * links[:, None]) * (capture.gains != 0))
        noise = (capture.energy * scatter.sum(axis=2)).sum() / spare
    else:
        noise = np.nan
    received = power(links).sum(axis=1, dtype=float)
    return Noise(float(noise), loops or int(spare), pairs, loops, error_bound(modelled, energy), received, energy)


def uncertainty_of(noise: Noise, estimate: MismatchEstimate, order: int, drive: Array, fitted: Array) -> Uncertainty:
    """`fitted` holds the curves' values at the levels, (M, N).

    error² = noise·(the Cramér–Rao bound of a constant factor + what the curve adds) + the curves' misfit².
    """
    variance = noise.bound + _curve_variance(estimate, order, drive, noise.received)
    missed = 0.0 if np.isnan(noise.variance) else _curve_misfit(estimate, fitted, noise.variance / noise.received)
    return Uncertainty(np.sqrt(noise.variance * variance + missed**2), noise.loops > 0, missed)
