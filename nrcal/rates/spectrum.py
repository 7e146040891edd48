"""How distortion spreads in frequency, for a Gaussian signal with a flat spectrum one bandwidth wide."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..model.band import OCCUPIED
from ..numerics import b_splines

ORDERS = 24  # of the Laguerre expansion: the products of order 3, 5, …, 49
NEIGHBOUR = 1 / OCCUPIED  # the centre of the next channel
_FINE, _COARSE = np.linspace(-0.5, 0.5, 1001), np.linspace(-0.5, 0.5, 101)  # across one band, for integrals


class Parts(NamedTuple):
    """Of a spectrum's power."""

    within: Any  # the signal's own band
    beside: Any  # the same band of one neighbouring channel


def order_densities(frequencies: Array) -> Array:
    """(ORDERS, F), each of unit power.

    The orders are uncorrelated, and order 2n + 1 has the (2n + 1)-fold convolution of the spectrum: a B-spline.
    """
    splines = b_splines(np.arange(-ORDERS - 0.5, ORDERS + 1), np.asarray(frequencies))
    return np.array([basis[:, basis.shape[1] // 2].copy() for basis in splines][2::2])


def memory_densities(frequencies: Array) -> Array:
    """(2, F), each of unit power: of x·d|x|²/dt, and of the third-order distortion that the lag takes away.

    The product at f = f₁ + f₂ − f₃ is weighted by (f − f₃)² in the first, and by (f₁ − f₃)² in the second.
    """
    at = np.asarray(frequencies)[:, None]
    # The densities of f₁ + f₂ and of f₁ − f₃.
    pairs = np.maximum(1 - np.abs(at + np.stack([_COARSE, -_COARSE])[:, None]), 0)
    return np.trapezoid((at - _COARSE) ** 2 * pairs, _COARSE) / [[6 / 12], [2 / 12]]  # the means of those two weights


def _parts(density: Callable[[Array], Array]) -> Parts:
    return Parts(*(np.trapezoid(density(centre + _FINE), _FINE) for centre in (0, NEIGHBOUR)))


@cache
def order_parts() -> Parts:
    """Each is (ORDERS,)."""
    return _parts(order_densities)


@cache
def memory_parts() -> Parts:
    """Each is (2,)."""
    return _parts(memory_densities)
