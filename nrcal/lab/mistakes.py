"""The error of some estimates, and the usual mistake that explains it."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Array, power

Suspects = Iterator[tuple[str, Array]]  # what to tell the student, and the estimates that this mistake gives

_SIZE = "You found the size alone. A factor is a complex number, and its phase matters most."
_PHASE = "You found the phase alone. The antennas' gains also differ in size, so keep the size of each factor."
_ONE_WAY = (
    "You used one direction only. One measurement still holds the unknown channel between the two antennas, which "
    "cancels only against the measurement in the opposite direction."
)
_INVERTED = "Your factors are inverted: a factor is the transmit gain over the receive gain, and you have the opposite."


def _spread(ratios: Array) -> Array:
    """The least rms of c·ratio − 1 over all complex c, for the finite ratios of each row."""
    known = np.isfinite(ratios) & (ratios != 0)
    ratios = np.where(known, ratios, 0)
    return np.sqrt(np.maximum(1 - power(ratios.sum(-1)) / (known.sum(-1) * power(ratios).sum(-1)), 0))


def error_of(estimates: Array, truth: Array) -> float:
    """The rms relative error, with the common complex constant that makes it least. It is at most 1."""
    return float(_spread(estimates / truth))


def of_any_task(truth: Array) -> Suspects:
    yield "Your factors are conjugated: their sizes are right, but their phases have the wrong sign.", truth.conj()
    yield "Your factors are inverted and conjugated: their phases are right, but not their sizes.", 1 / truth.conj()
    yield "Your factors are all equal, so they calibrate nothing.", np.ones(truth.size)
    for factors in (truth, 1 / truth):
        yield _SIZE, np.abs(factors)
        yield _PHASE, factors / np.abs(factors)


def of_pair(truth: Array, sent: Array, received: Array) -> Suspects:
    yield f"{_INVERTED} Check which measurement holds your antenna's transmit gain.", 1 / truth
    yield _PHASE, np.angle(sent / received)
    for measured in (sent, received):
        yield _ONE_WAY, measured
        yield _ONE_WAY, 1 / measured
    yield "The channel does not cancel in a product of the two measurements.", sent * received
    yield "A product with a conjugate cancels the channel's phase, but not its size.", sent * received.conj()


def of_gains(truth: Array, gains: Array) -> Suspects:
    hint = "The same happens if gains is transposed: in gains[m, i], antenna m transmits and antenna i listens."
    yield f"{_INVERTED} {hint}", 1 / truth
    yield _PHASE, np.angle(gains[:, 0] / gains[0])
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
    at_mean_drive = np.array([np.interp(drive.mean(), levels, curve) for curve in factors])
    for at_level in (*factors.T, at_mean_drive):
        yield f"You used the same level for all antennas. {own}", at_level
    yield f"You averaged over the levels, which hides the compression. {own}", factors.mean(axis=1)
    nearest = factors[np.arange(drive.size), np.abs(drive[:, None] - levels).argmin(axis=1)]
    yield f"You took the nearest level, but the drives lie between the levels. {own}", nearest


def named(estimates: Array, truth: Array, suspects: Suspects, tolerance: float) -> str:
    """The suspect that fits the estimates best, if it fits them well, and far better than the truth does."""
    half_error = error_of(estimates, truth) / 2
    with np.errstate(all="ignore"):  # no antenna hears itself, so a suspect may lack that antenna's estimate
        words, wrong = zip(*suspects, *of_any_task(truth), strict=True)
        misfits = _spread((estimates / np.array(wrong))[:, 1:])  # the first factor is often set by hand
    if misfits.min() < min(2 * tolerance, half_error):
        return words[misfits.argmin()]
    without_each = _spread(np.where(np.eye(truth.size), np.nan, estimates / truth))
    if without_each.min() < min(tolerance, half_error):
        return f"Only the factor of antenna {without_each.argmin()} does not fit the others."
    if not estimates.imag.any():
        return "Your factors are real numbers. Keep them complex: np.zeros(M), for example, drops imaginary parts."
    return "None of the usual mistakes explains your result. Compare your code with the task, index by index."
