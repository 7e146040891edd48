"""The few routines that the model needs and NumPy lacks.

SciPy has them all, but the model must also run in a browser, where it has only NumPy. Each is tested against SciPy.
A curve is held as its `pieces`, (degree + 1, cells, columns): in each cell a polynomial of the distance from the cell's
start, highest power first.
"""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from .arrays import Array

_WINDOW = 91  # points; a quintic spline forgets a point by a factor of 0.43 per step, so to rounding in half of these
_RESIDUAL, _STEPS_PER_CHECK = 1e-14, 24  # of Lanczos's method; the residual is relative to the largest eigenvalue
_ROOT_TOLERANCE = 1e-12


def b_splines(knots: Array, at: Array) -> Iterator[Array]:
    """The B-splines of degree 0, 1, 2, … on distinct knots, each (points, splines), by Cox and de Boor's recursion."""
    at = at[:, None]
    basis = ((knots[:-1] <= at) & (at < knots[1:])).astype(float)
    for degree in range(1, knots.size):
        yield basis
        rising = (at - knots[:-degree]) / (knots[degree:] - knots[:-degree]) * basis
        basis = rising[:, :-1] + (basis - rising)[:, 1:]


def spline_pieces(x: Array, degree: int) -> Array:
    """Of the not-a-knot splines of an odd degree that are 1 at one x and 0 at all others."""
    widths, inner, steps = np.diff(x), (degree + 1) // 2, np.arange(degree + 1)
    knots = np.concatenate([x[0] - widths[0] * steps[::-1], x[inner:-inner], x[-1] + widths[-1] * steps])
    at = x[:-1] + widths * steps[:, None] / degree  # enough points in each cell to fix its polynomial
    basis = next(one for n, one in enumerate(b_splines(knots, np.append(x, at))) if n == degree)
    values = basis[x.size :] @ np.linalg.inv(basis[: x.size])
    pieces = np.linalg.inv(np.vander(steps / degree)) @ values.reshape(degree + 1, -1)
    return pieces.reshape(degree + 1, -1, x.size) / widths[:, None] ** steps[::-1, None, None]


_window_pieces = cache(lambda spacing, degree: spline_pieces(spacing * np.arange(_WINDOW), degree))


def long_spline_pieces(spacing: float, y: Array, degree: int) -> Array:
    """Of that spline through many evenly spaced rows of y. Each cell looks only at the window of rows around it."""
    unit, half = _window_pieces(spacing, degree), _WINDOW // 2
    windows = np.lib.stride_tricks.sliding_window_view(y, _WINDOW, axis=0)
    # Taking out each cell's first value keeps rounding relative to the changes of y.
    middle = np.tensordot(unit[:, half], windows - windows[..., half, None], (1, 2))
    first = np.einsum("dcw,cwk->dck", unit[:, :half], y[:_WINDOW] - y[:half, None])
    last = np.einsum("dcw,cwk->dck", unit[:, half + 1 :], y[-_WINDOW:] - y[-half:-1, None])
    pieces = np.concatenate([first, middle, last], axis=1)
    pieces[-1] = y[:-1]
    return pieces


def monotone_pieces(x: Array, y: Array) -> Array:
    """Of the cubic through the rows of y that never overshoots them: Fritsch and Butland's PCHIP."""
    widths = np.diff(x)[:, None]
    secants = np.diff(y, axis=0) / widths
    slopes = np.concatenate([secants, secants[-1:]])
    if x.size > 2:
        before, after = secants[:-1], secants[1:]
        weight = (widths[:-1] + 2 * widths[1:]) / (3 * (widths[:-1] + widths[1:]))
        blend = np.where(before * after > 0, weight * after + (1 - weight) * before, np.inf)
        slopes[1:-1] = before * after / blend  # a weighted harmonic mean, and 0 at a turning point
        for end, inner in ((0, 1), (-1, -2)):
            slope = secants[end] + (secants[end] - secants[inner]) * widths[end] / (widths[end] + widths[inner])
            slopes[end] = slope.clip(np.minimum(3 * secants[end], 0), np.maximum(3 * secants[end], 0))
    bend = (slopes[:-1] + slopes[1:] - 2 * secants) / widths
    return np.stack([bend / widths, (secants - slopes[:-1]) / widths - bend, slopes[:-1], y[:-1]])


def piecewise(x: Array, pieces: Array, at: Array) -> Array:
    """The curves' values, (points, columns). Beyond the ends of x they are held."""
    cell = np.searchsorted(x[1:-1], at, side="right")
    offset, values = (at.clip(x[0], x[-1]) - x[cell])[:, None], pieces[0].take(cell, axis=0)
    for coefficients in pieces[1:]:
        values *= offset
        values += coefficients.take(cell, axis=0)
    return values


def gamma_quadrature(count: int, shape: float) -> tuple[Array, Array]:
    """Gauss's nodes and probabilities for the gamma law of unit scale, by Golub and Welsch's method."""
    n = np.arange(count)
    nodes, vectors = np.linalg.eigh(np.diag(2 * n + shape) + np.diag(np.sqrt(n[1:] * (n[:-1] + shape)), -1))
    return nodes, vectors[0] ** 2


def falling_fit(values: Array) -> Array:
    """The nearest sequence that never rises, in least squares. Neighbours that rise are pooled."""
    pools: list[tuple[float, int]] = []
    for mean in values.tolist():
        count = 1
        while pools and pools[-1][0] < mean:
            earlier, size = pools.pop()
            mean, count = (mean * count + earlier * size) / (count + size), count + size
        pools.append((mean, count))
    return np.array([mean for mean, count in pools for _ in range(count)])


def gram_factor(gram: Array) -> Array:
    """F with F·Fᵀ = gram to rounding, and as few columns as its rank: Cholesky's method with pivots."""
    rows, left, rank = np.empty_like(gram), gram.diagonal().copy(), 0
    rounding = len(gram) * np.finfo(float).epsneg * left.max()
    while left[pivot := left.argmax()] > rounding:
        rows[rank] = row = (gram[pivot] - rows[:rank, pivot] @ rows[:rank]) / left[pivot] ** 0.5
        left -= row * row
        left[pivot], rank = 0, rank + 1
    return rows[:rank].T


def top_eigenvector(matrix: Array) -> Array:
    """Of the largest eigenvalue, by Lanczos's method. A full `eigh` is slow without a fast BLAS."""
    size, diagonal, beside = len(np.asarray_chkfinite(matrix)), [], []
    # As in `eigh`, the lower triangle counts. The upper may differ by rounding, which close eigenvalues magnify.
    hermitian = np.where(np.tri(size, dtype=bool), matrix, matrix.conj().T)
    basis, vector = np.empty((size, size), complex), np.random.default_rng(0).standard_normal(2 * size).view(complex)
    for step in range(1, size + 1):
        basis[step - 1] = vector / np.linalg.norm(vector)
        vector = hermitian @ basis[step - 1]
        diagonal.append(np.vdot(basis[step - 1], vector).real)
        before = np.linalg.norm(vector)
        for _ in range(2):  # once leaves rounding errors, which grow
            vector -= (basis[:step] @ vector.conj()).conj() @ basis[:step]
        beside.append(np.linalg.norm(vector))
        is_exhausted = step == size or beside[-1] <= _RESIDUAL * before
        if is_exhausted or step % _STEPS_PER_CHECK == 0:
            values, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(beside[:-1], -1))
            if is_exhausted or beside[-1] * abs(vectors[-1, -1]) <= _RESIDUAL * np.abs(values).max():
                break
    return vectors[:, -1] @ basis[:step]


def root_between(function: Callable[[float], float], a: float, b: float) -> float:
    """Where a function changes its sign, by Chandrupatla's method: it interpolates where that is safe, or halves."""
    fa, fb, part = function(a), function(b), 0.5
    if not np.sign(fa) * np.sign(fb) <= 0:
        raise ValueError(f"The function must change its sign between {a:g} and {b:g}.")
    while fa and fb and (least := _ROOT_TOLERANCE * max(abs(a), 1) / abs(b - a)) < 0.5:
        new = a + min(max(part, least), 1 - least) * (b - a)
        if ((value := function(new)) > 0) != (fa > 0):
            a, fa, b, fb = b, fb, a, fa
        a, fa, c, fc = new, value, a, fa
        place, rise, part = (a - b) / (c - b), (fa - fb) / (fc - fb), 0.5
        if 1 - (1 - place) ** 0.5 < rise < place**0.5:
            part = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
    return a if abs(fa) < abs(fb) else b
