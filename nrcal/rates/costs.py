"""What a link's rate costs: radiated power, efficiency and leakage into the next channel.

Each antenna's input is taken as a Gaussian signal at its mean drive.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline
from scipy.special import eval_genlaguerre

from ..arrays import Array, decibels, power
from ..cache import cached
from .link import AMPLITUDES, POWER_WEIGHTS, Link

OCCUPIED = 0.9  # of the channel spacing
ACLR_LIMIT_DB = 45
_HIGHEST_ACLR_DB = 150  # beyond this lies rounding
_ORDERS = 24


class Costs(NamedTuple):
    radiated_db: float  # Σ E|t_m·f_m(x_m)|² over ρ
    efficiency: float  # class B: (π/4)·Σ E|f_m|² / Σ A_m·E|f_m|
    aclr_db: float


@cache
def _laguerre() -> tuple[Array, Array]:
    """The projections onto the distortion's orders 3, 5, …, and each order's part within and beside the channel.

    The orders are uncorrelated, and order n has the n-fold convolution of the flat spectrum: a B-spline.
    """
    n, p = np.arange(1, _ORDERS + 1)[:, None], AMPLITUDES**2
    projections = eval_genlaguerre(n, 1, p) / np.sqrt(n + 1) * POWER_WEIGHTS
    # `integrate` would hand these high degrees to FITPACK, which crashes on them.
    below = [BSpline.basis_element(np.arange(2 * one + 2) - one - 0.5).antiderivative() for one in n.ravel()]
    edges = np.array([[-0.5, 0.5], [-1 / OCCUPIED - 0.5, -1 / OCCUPIED + 0.5]])
    parts = [[np.diff(one(band.clip(-one.k / 2))).item() for one in below] for band in edges]
    return projections, np.array(parts)


@cached
def costs_of(link: Link) -> Costs:
    p, drive = AMPLITUDES**2, link.drive
    excess = link.excess_gain(p[:, None] * drive**2)  # (J, M)
    mean = POWER_WEIGHTS @ excess
    linear, distortion = power(1 + mean), POWER_WEIGHTS @ power(excess - mean)
    projections, parts = _laguerre()
    radiating = power(link.hardware.tx) * drive**2
    orders = power(projections @ (excess - mean)) @ radiating
    orders[-1] += max(distortion @ radiating - orders.sum(), 0)  # all higher orders spread as the last does
    within, beside = parts @ orders
    supply = (link.radio.saturation * drive) @ ((POWER_WEIGHTS / AMPLITUDES) @ np.abs(1 + excess))
    return Costs(
        float(decibels((linear + distortion) @ radiating / drive.size)),
        float(np.pi / 4 * (linear + distortion) @ drive**2 / supply),
        min(-float(decibels(beside / (linear @ radiating + within))), _HIGHEST_ACLR_DB),
    )
