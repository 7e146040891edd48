"""Polynomial mismatch curves through the factors measured at each level."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from ...arrays import Array, horner, read_only
from ...work.cache import cached
from ..measurements import MismatchEstimate


@dataclass(frozen=True, eq=False)
class FittedCurves:
    """μ_m(σ) for every antenna. Call it with drives of shape (..., M) for the values and the slopes."""

    monomials: Array  # (Π + 1, M) in powers of 2σ/σ_max − 1, highest first
    peak: float  # σ_max

    @property
    def order(self) -> int:
        return len(self.monomials) - 1

    def __call__(self, drive: Array) -> tuple[Array, Array]:
        value, slope = horner(self.monomials, drive * (2 / self.peak) - 1)
        return value, slope * (2 / self.peak)


@cache
def _jacobi_monomials(order: int) -> Array:
    """P_n^(1,1) is the slope of Legendre's P_(n+1), times 2/(n + 2)."""
    slopes = (legendre.leg2poly(legendre.legder([0] * (n + 1) + [2 / (n + 2)])) for n in range(order + 1))
    return np.column_stack([np.pad(slope[::-1], (order + 1 - slope.size, 0)) for slope in slopes])


@cached
def fit_curves(estimate: MismatchEstimate, order: int) -> FittedCurves:
    """Least squares in the Jacobi basis P^(1,1)(2σ/σ_max − 1), each level weighted by its pilot energy.

    N levels fix at most order N − 1, so each antenna's order is capped there.
    """
    sent = (estimate.energy > 0).sum(axis=1)
    order = min(order, int(sent.max()) - 1)
    peak = float(estimate.levels[-1])
    basis = np.vander(2 * estimate.levels / peak - 1, order + 1) @ _jacobi_monomials(order)
    weights = np.sqrt(estimate.energy)
    shared = (weights == weights[0]).all()  # then one inverse serves every antenna
    rows = slice(1 if shared else None)
    inverse = np.linalg.pinv(weights[rows, :, None] * basis * (np.arange(order + 1) < sent[rows, None, None]))
    tau = (inverse @ (weights * estimate.factors)[..., None])[..., 0]
    return FittedCurves(read_only(_jacobi_monomials(order) @ tau.T), peak)


def order_notes(curves: FittedCurves, order: int) -> tuple[str, ...]:
    if curves.order == order:
        return ()
    levels = curves.order + 1
    fix = "One power level determines" if levels == 1 else f"{levels} power levels determine"
    return (f"{fix} a polynomial of order {curves.order} at most, so Π = {order} is lowered to that.",)
