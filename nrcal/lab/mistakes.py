"""The error of some estimates, and the usual mistake that explains it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..arrays import Array, power
from .bench import unit_rms

Suspects = Iterator[tuple[str, Array]]  # what to tell the student, and the estimates that this mistake gives

_SIZE = "You found the size alone. A factor is a complex number, and its phase matters most."
_PHASE = "You found the phase alone. The antennas' gains also differ in size, so keep the size of each factor."
_ONE_WAY = (
    "You used one direction only. One measurement still holds the unknown channel between the two antennas, which "
    "cancels only against the measurement in the opposite direction."
)
_INVERTED = "Your factors are inverted: a factor is the transmit gain over the receive gain, and you have the opposite."


def error_of(estimates: Array, truth: Array) -> float:
    """The rms relative error, with the common complex constant that makes it least. It is at most 1."""
    ratios = unit_rms(unit_rms(estimates) / truth)
    return float(np.sqrt(power(ratios * ratios.mean().conjugate() - 1).mean()))


def of_any_task(truth: Array) -> Suspects:
    yield "Your factors are conjugated: their sizes are right, but their phases have the wrong sign.", truth.conj()
    yield "Your factors are inverted and conjugated: their phases are right, but not their sizes.", 1 / truth.conj()
    yield "Your factors are all equal, so they calibrate nothing.", np.ones(truth.size)
    for factors in (truth, 1 / truth):
        yield _SIZE, np.abs(factors)
        yield _PHASE, factors / np.abs(factors)


def of_pair(truth: Array, sent: Array, received: Array) -> Suspects:
    yield f"{_INVERTED} Check which measurement holds your antenna's transmit gain.", 1 / truth
    yield _PHASE, np.angle(truth / truth[0])
    for measured in (sent, received):
        yield _ONE_WAY, measured
        yield _ONE_WAY, 1 / measured
    yield "The channel does not cancel in a product of the two measurements.", sent * received
    yield "A product with a conjugate cancels the channel's phase, but not its size.", sent * received.conj()


def of_gains(truth: Array, gains: Array) -> Suspects:
    hint = "The same happens if gains is transposed: in gains[m, i], antenna m transmits and antenna i listens."
    yield f"{_INVERTED} {hint}", 1 / truth
    yield _PHASE, np.angle(truth / truth[0])
    for rows in (gains, gains.T):
        for measured in (rows[0], rows.sum(axis=0)):
            yield _ONE_WAY, measured
            yield _ONE_WAY, 1 / measured


def of_panel(truth: Array, gains: Array) -> Suspects:
    yield from of_gains(truth, gains)
    for reference, ratios in enumerate((gains / gains.T).T):
        faint = f"You used one reference, antenna {reference}, and its links to the far antennas are lost in the noise."
        yield f"{faint} Let every pair contribute.", ratios
        yield f"{faint} {_INVERTED}", 1 / ratios


def of_correction(truth: Array, factors: Array) -> Suspects:
    yield (
        "Your correction is inverted, or it is on the wrong side of the precoder. The precoder inverts the channel "
        "estimate, so a number before the precoder acts like its inverse after the precoder.",
        1 / truth,
    )
    yield "You corrected twice, before and after the precoder. Correct on one side only.", truth**2


def of_curves(truth: Array, levels: Array, factors: Array, drive: Array) -> Suspects:
    yield _INVERTED, 1 / truth
    own = "Evaluate each antenna's curve at that antenna's own drive."
    for level in (*levels, drive.mean()):
        at_level = np.array([np.interp(level, levels, curve) for curve in factors])
        yield f"You used the same level for all antennas. {own}", at_level
    yield f"You averaged over the levels, which hides the compression. {own}", factors.mean(axis=1)
    nearest = factors[np.arange(drive.size), np.abs(drive[:, None] - levels).argmin(axis=1)]
    yield f"You took the nearest level, but the drives lie between the levels. {own}", nearest
    yield "You kept only the real part of each factor.", truth.real


def named(estimates: Array, truth: Array, suspects: Suspects, tolerance: float) -> str:
    """The suspect that fits the estimates best, if it fits them well, and far better than the truth does."""
    fits: list[tuple[float, Any]] = [(min(2 * tolerance, error_of(estimates, truth) / 2), "")]
    with np.errstate(all="ignore"):  # no antenna hears itself, so a suspect may lack that antenna's estimate
        for words, wrong in (*suspects, *of_any_task(truth)):
            known = np.isfinite(wrong) & (wrong != 0)
            fits.append((error_of(estimates[known], wrong[known]), words))
    if words := min(fits)[1]:
        return words
    for antenna in range(truth.size):
        if error_of(np.delete(estimates, antenna), np.delete(truth, antenna)) < min(tolerance, fits[0][0] / 2):
            return f"Only the factor of antenna {antenna} does not fit the others."
    return ""
