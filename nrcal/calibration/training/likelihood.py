"""Maximum-likelihood mismatch factors, and their Cramér–Rao bound. See Vieira et al., arXiv:1606.05156.

The model is y[m → i] = f_m·ψ_mi + noise, with ψ symmetric. `links` is y, (M, M), and 0 where nothing was measured.
`energy` is each transmitter's pilot energy, (M,), which the noise's variance divides by.
"""

import numpy as np

from ...arrays import Array, power
from ...numerics import top_eigenvector

_TINY = 1e-300
_MOST_STEPS, _MOST_HALVINGS = 60, 12  # of Gauss–Newton, and of one step that fails to lower the misfit
_SETTLED = 0.05  # of one link's mean misfit: a smaller gain is far below what the noise lets one tell


def both_ways(links: Array) -> Array:
    """A pair measured one way only says nothing about reciprocity."""
    return links.astype(complex) * (links.T != 0)


def _pair_weights(strength: Array) -> Array:
    return strength * strength.T / (strength + strength.T + _TINY)


def _solve_laplacian(weights: Array, sums: Array) -> Array:
    """L⁺·sums, up to a constant, for the graph with those weights. It is scaled, as strengths span many decades."""
    degree = weights.sum(axis=1) + _TINY
    root = np.sqrt(degree)
    null = root / np.linalg.norm(root)
    scaled = (1 + 1e-12) * np.eye(root.size) - weights / root / root[:, None] + np.outer(null, null)
    return np.linalg.solve(scaled, sums / root[:, None]) / root[:, None]


def _potential(weights: Array, sums: Array) -> Array:
    return _solve_laplacian(weights, np.column_stack([sums.real, sums.imag])) @ [1, 1j]


def relative_phases(links: Array) -> Array:
    """Unit f, (M,), that best agree with arg(y[m → i]/y[i → m]), each antenna counting alike however weak its links."""
    product = links * links.T.conj()
    root = np.sqrt(np.abs(product).sum(axis=1)) + 1e-150
    return np.exp(1j * np.angle(top_eigenvector(product / root / root[:, None])))


def misfit(links: Array, energy: Array, factors: Array) -> tuple[Array, Array]:
    """The modelled links f_m·ψ_mi with the best ψ, and the energy-weighted squares that they leave, each (M, M)."""
    matched, norm = (energy * factors.conj())[:, None] * links, energy * power(factors)
    modelled = factors[:, None] * (matched + matched.T) / (norm[:, None] + norm)
    return modelled, energy[:, None] * power(links - modelled)


def likeliest_factors(links: Array, energy: Array) -> Array:
    """Gauss–Newton steps in ln f, with ψ solved exactly at each: tens of rounds, where alternation takes thousands.

    It starts from each pair's own ratio, as the paper's least squares collapses when coupling decays.
    """
    links = both_ways(links)
    strength = power(links)
    weights = _pair_weights(energy[:, None] * strength)
    log_size = np.log(strength + _TINY) / 2
    factors = relative_phases(links) * np.exp(_potential(weights, (weights * (log_size - log_size.T)).sum(axis=1)).real)
    modelled, left = misfit(links, energy, factors)
    for _ in range(_MOST_STEPS):
        gradient = energy * (modelled.conj() * (links - modelled)).sum(axis=1)
        step = _potential(_pair_weights(energy[:, None] * power(modelled)), gradient)
        step /= np.maximum(np.abs(step), 1)
        before = left.sum()
        for _ in range(_MOST_HALVINGS):
            trial, trial_left = misfit(links, energy, factors * np.exp(step))
            if trial_left.sum() <= before:
                break
            step /= 2
        else:
            break
        factors, modelled, left = factors * np.exp(step), trial, trial_left
        if before - left.sum() < _SETTLED * before / links.size:
            break
    return factors


def error_bound(modelled: Array, energy: Array) -> Array:
    """The least variance of each ln f_m about the array's mean, at unit noise: the diagonal of L⁺, (M,)."""
    inverse = _solve_laplacian(_pair_weights(energy[:, None] * power(modelled)), np.eye(energy.size) - 1 / energy.size)
    return np.maximum(inverse.diagonal() - inverse.mean(axis=0), 0)
