"""From a capture to mismatch factors, in time proportional to M²·N."""

import numpy as np
from scipy.linalg import eigh

from ..arrays import Array, power
from .likelihood import likeliest_factors
from .measurements import Capture, MismatchEstimate

_TINY = np.float32(1e-30)


def estimate_mismatch(capture: Capture, estimator: str = "least_squares") -> MismatchEstimate:
    shapes, links = separate_levels(capture)
    constants = (
        relative_factors(links)
        if estimator == "least_squares"
        else likeliest_factors(links, capture.energy.sum(axis=1))
    )
    factors = shapes * constants[:, None]
    # Reciprocity leaves one complex constant open. It is fixed so that a typical antenna has 1 at its lowest level.
    typical = factors[np.arange(len(factors)), (capture.energy > 0).argmax(axis=1)]
    factors = factors / (np.exp(np.log(np.abs(typical)).mean() + 1j * np.angle(typical.sum())))
    to_first, from_first = capture.gains[:, 0, 0].astype(complex), capture.gains[0, 0]
    against_first = np.divide(to_first, from_first, out=np.ones_like(to_first), where=from_first != 0)
    return MismatchEstimate(factors, capture.levels, capture.energy, against_first)


def separate_levels(capture: Capture) -> tuple[Array, Array]:
    """Split z[m, n, i] ≈ shape[m, n]·link[m, i] by alternating weighted least squares.

    For one transmitter the gains have rank one, which gives its curve up to a constant. The shapes,
    (M, N), have unit weighted rms, so that the links, (M, M), carry the strength of each measurement.
    """
    gains = capture.gains
    if capture.levels.size == 1:
        return np.ones((len(gains), 1), complex), gains[:, 0]
    heard = (gains != 0).astype(np.float32)
    weights = (capture.energy / capture.energy.sum(axis=1, keepdims=True)).astype(np.float32)
    shapes = np.ones(weights.shape, np.complex64)
    for _ in range(200):
        links = ((weights * shapes.conj())[:, None] @ gains)[:, 0]
        links /= ((weights * power(shapes))[:, None] @ heard)[:, 0] + _TINY
        fitted = (gains @ links.conj()[..., None])[..., 0]
        fitted /= (heard @ np.ascontiguousarray(power(links))[..., None])[..., 0] + _TINY
        size = np.sqrt((weights * power(fitted)).sum(axis=1, keepdims=True))
        previous, shapes = shapes, fitted / size
        if (weights * power(shapes - previous)).sum(axis=1).mean() < 1e-10:
            break
    return shapes.astype(complex), links * size


def relative_factors(links: Array) -> Array:
    """The f, (M,), that minimises Σ|f_i·z[m → i] − f_m·z[i → m]|²: the paper's §IV-A.

    The norm of f is fixed instead of its first entry. With that entry pinned, noise shrinks all the
    others together and leaves the first antenna miscalibrated.
    """
    links = links * (links.T != 0)  # a pair measured one way only says nothing about reciprocity
    received = np.sqrt(power(links).sum(axis=0, dtype=float))
    scaled = links / received.astype(np.float32)
    coupling = scaled * scaled.T.conj()  # Hermitian; its top eigenvector is received·f
    vector = received / np.linalg.norm(received) + 0j
    for _ in range(60):
        # A small part of the old vector damps the oscillation that a star-shaped array would cause.
        improved = coupling @ vector.astype(np.complex64) + 0.05 * vector
        previous, vector = vector, improved / np.linalg.norm(improved)
        if np.linalg.norm(vector - previous) < 3e-7:
            return vector / received
    # Sparse or very noisy captures converge slowly.
    last = len(links) - 1
    return eigh(coupling.astype(complex), subset_by_index=(last, last))[1][:, 0] / received
