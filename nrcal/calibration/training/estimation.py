"""From a capture to mismatch factors, in time proportional to M²·N."""

import numpy as np

from ...arrays import Array, power
from ...numerics import top_eigenvector
from ..measurements import Capture, MismatchEstimate
from .likelihood import likeliest_factors

_TINY = np.float32(1e-30)
_SMALLEST_FACTOR = 1e-6  # over the largest; a collapsed estimate must still be one that a precoder can invert
_MOST_ALTERNATIONS, _SHAPES_SETTLED = 200, 1e-10  # a mean squared change, far below any pilot noise
_MOST_POWER_STEPS, _VECTOR_SETTLED = 60, 3e-7  # the change is then at the rounding of single precision
_DAMPING = 0.05  # of the old vector, against the oscillation that a star-shaped array would cause


def estimate_mismatch(capture: Capture, estimator: str = "least_squares") -> MismatchEstimate:
    with_first = capture.gains[:, 0, 0], capture.gains[0, 0]
    return combined(*separate_levels(capture), with_first, capture.levels, capture.energy, estimator)


def combined(
    shapes: Array, links: Array, with_first: tuple[Array, Array], levels: Array, energy: Array, estimator: str
) -> MismatchEstimate:
    """From the parts that `separate_levels` gives, and the gains to and from the first antenna at the first level."""
    constants = (
        relative_factors(links) if estimator == "least_squares" else likeliest_factors(links, energy.sum(axis=1))
    )
    sizes = np.abs(constants)
    if sizes.min() < _SMALLEST_FACTOR * sizes.max():
        constants = np.maximum(sizes, _SMALLEST_FACTOR * sizes.max()) * np.exp(1j * np.angle(constants))
    factors = shapes * constants[:, None]
    # Reciprocity leaves one complex constant open. It is fixed so that a typical antenna has 1 at its lowest level.
    typical = factors[np.arange(len(factors)), (energy > 0).argmax(axis=1)]
    factors = factors / (np.exp(np.log(np.abs(typical)).mean() + 1j * np.angle(typical.sum())))
    to_first, from_first = with_first[0].astype(complex), with_first[1]
    against_first = np.divide(to_first, from_first, out=np.ones_like(to_first), where=from_first != 0)
    return MismatchEstimate(factors, levels, energy, against_first)


def shapes_of(gram: Array, weights: Array) -> Array:
    """The shapes of `separate_levels` for a complete capture, from each transmitter's z·zᴴ alone, (M, N, N)."""
    shapes = np.ones(weights.shape, complex)
    for _ in range(_MOST_ALTERNATIONS):
        fitted = np.einsum("mnk,mk->mn", gram, weights * shapes)
        previous, shapes = shapes, fitted / np.sqrt((weights * power(fitted)).sum(axis=1, keepdims=True))
        if (weights * power(shapes - previous)).sum(axis=1).mean() < _SHAPES_SETTLED:
            break
    return shapes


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
    for _ in range(_MOST_ALTERNATIONS):
        links = ((weights * shapes.conj())[:, None] @ gains)[:, 0]
        links /= ((weights * power(shapes))[:, None] @ heard)[:, 0] + _TINY
        fitted = (gains @ links.conj()[..., None])[..., 0]
        fitted /= (heard @ np.ascontiguousarray(power(links))[..., None])[..., 0] + _TINY
        size = np.sqrt((weights * power(fitted)).sum(axis=1, keepdims=True))
        previous, shapes = shapes, fitted / size
        if (weights * power(shapes - previous)).sum(axis=1).mean() < _SHAPES_SETTLED:
            break
    return shapes.astype(complex), links * size


def relative_factors(links: Array) -> Array:
    """The f, (M,), that minimises Σ|f_i·z[m → i] − f_m·z[i → m]|²: the paper's §IV-A.

    The norm of f is fixed instead of its first entry. With that entry pinned, noise shrinks all the
    others together and leaves the first antenna miscalibrated.
    """
    coupling = links * links.conj().T  # a pair measured one way only drops out: it says nothing about reciprocity
    if np.count_nonzero(links != 0) < links.size - len(links):
        links = links * (coupling != 0)
    parts = np.ascontiguousarray(links).view(np.float32)
    received = np.sqrt(np.einsum("mi,mi->i", parts, parts).astype(float).reshape(-1, 2).sum(axis=1))
    # Scaled by 1/received on both sides it is Hermitian, and its top eigenvector is received·f.
    vector = received / np.linalg.norm(received) + 0j
    for _ in range(_MOST_POWER_STEPS):
        improved = coupling @ (vector / received).astype(np.complex64) / received + _DAMPING * vector
        previous, vector = vector, improved / np.linalg.norm(improved)
        if np.linalg.norm(vector - previous) < _VECTOR_SETTLED:
            return vector / received
    # Sparse or very noisy captures converge slowly.
    return top_eigenvector(coupling / received / received[:, None]) / received
