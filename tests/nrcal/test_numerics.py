"""Each routine that stands in for one of SciPy's, against that one."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, interpolate, linalg, optimize, special

from nrcal import numerics
from nrcal.calibration.training.fit import _jacobi_monomials
from nrcal.calibration.training.pilots import shaped_powers
from nrcal.model.band import beamformed_part
from nrcal.model.hardware import coupling
from nrcal.rates.spectrum import ORDERS, order_densities

quick = settings(max_examples=40, deadline=None, derandomize=True)
sources = st.integers(0, 2**32).map(np.random.default_rng)
units = st.integers(-6, 6).map(lambda exponent: 10.0**exponent)


def rising(source, count):
    return source.uniform(0.2, 1, count).cumsum()


@quick
@given(sources, st.integers(1, 12))
def test_b_splines(source, degree):
    knots = rising(source, degree + 5)
    at = np.append(source.uniform(0, knots[-1] + 1, 30), knots)
    found = list(numerics.b_splines(knots, at))[degree]
    expected = [interpolate.BSpline.basis_element(knots[n:][: degree + 2], False)(at) for n in range(4)]
    assert_allclose(found.T, np.nan_to_num(expected), atol=1e-14)


@quick
@given(sources, st.integers(6, 40), st.sampled_from([3, 5]), units)
def test_splines(source, count, degree, unit):
    x = unit * rising(source, count)
    at = np.append(source.uniform(0, x[-1] + unit, 50), x)
    expected = interpolate.make_interp_spline(x, np.eye(count), degree)(at.clip(x[0], x[-1]))
    assert_allclose(numerics.piecewise(x, numerics.spline_pieces(x, degree), at), expected, atol=1e-9)


@quick
@given(sources, st.integers(91, 400), st.sampled_from([3, 5]), units)
def test_long_splines(source, count, degree, spacing):
    x, y = spacing * np.arange(count), source.normal(size=(count, 2))
    at = x[:-1] + spacing * source.random(count - 1)
    found = numerics.piecewise(x, numerics.long_spline_pieces(spacing, y, degree), at)
    assert_allclose(found, interpolate.make_interp_spline(x, y, degree)(at), atol=1e-10)


@quick
@given(sources, st.integers(2, 12), units)
def test_monotone_cubics(source, count, unit):
    x, y = rising(source, count) ** 2, source.normal(size=(count, 30))
    y = unit * np.hstack([y, y.round(), np.abs(y).cumsum(axis=0)])  # with turns, with flat stretches, and rising
    assert_allclose(numerics.monotone_pieces(x, y), interpolate.PchipInterpolator(x, y).c, 1e-9, 1e-11 * unit)


@quick
@given(st.integers(1, 32), st.floats(0.5, 150))
def test_gamma_quadrature(count, shape):
    nodes, weights = special.roots_genlaguerre(count, shape - 1)
    assert_allclose(numerics.gamma_quadrature(count, shape), [nodes, weights / weights.sum()], 1e-9, 1e-22)


@quick
@given(st.lists(st.floats(-100, 100) | st.sampled_from([0.0, 1.0]), min_size=1, max_size=48))
def test_falling_fit(values):
    expected = optimize.isotonic_regression(values, increasing=False).x
    assert_allclose(numerics.falling_fit(np.array(values)), expected, atol=1e-12)


@quick
@given(sources, st.integers(1, 60), st.integers(0, 70), units)
def test_gram_factor(source, size, rank, unit):
    parts = unit * source.normal(size=(size, rank))
    gram = parts @ parts.T
    factor = numerics.gram_factor(gram)
    assert_allclose(factor @ factor.T, gram, atol=1e-11 * unit**2)
    assert abs(factor.shape[1] - linalg.lapack.dpstrf(gram)[2]) <= 2  # the last pivots are rounding


def assert_is_top(matrix):
    expected, found = linalg.eigh(matrix)[1][:, -1], numerics.top_eigenvector(matrix)
    assert_allclose(found, expected * np.exp(1j * np.angle(np.vdot(expected, found))), atol=1e-9)


@quick
@given(sources, st.integers(1, 80), st.integers(1, 90), units)
def test_top_eigenvector(source, size, rank, unit):
    parts = source.normal(size=(size, 2 * rank)).view(complex)
    gram = unit * parts @ parts.conj().T
    assert_is_top(gram)
    assert_is_top(gram - 2 * np.trace(gram) * np.eye(size))  # the top is then the smallest in size


@settings(quick, max_examples=12)
@given(sources, st.sampled_from([16, 100, 256]), st.floats(2, 8))
def test_top_eigenvector_where_coupling_decays(source, antennas, decay):
    links = coupling(antennas, decay) * source.normal(size=(antennas, 2 * antennas)).view(complex)
    turns = np.exp(2j * np.pi * source.random(antennas))
    product = np.abs(links + links.T) ** 2 * np.outer(turns, turns.conj())
    root = np.sqrt(np.abs(product).sum(axis=1))
    assert_is_top(product / np.outer(root, root) * source.normal(1, 1e-7, product.shape))  # as in single precision


@quick
@given(st.floats(-20, 0), st.floats(0.1, 5), st.sampled_from([np.expm1, np.tanh, np.cbrt, np.negative]), units)
def test_root(root, steepness, shape, unit):
    tried = []

    def function(x):
        tried.append(x)
        return unit * shape(steepness * (x - root))

    found = numerics.root_between(function, -27, 0)
    assert len(tried) < 60
    assert found == pytest.approx(optimize.brentq(function, -27, 0), abs=1e-10)


def test_impossible_input_is_refused():
    with pytest.raises(ValueError, match="change its sign"):
        numerics.root_between(np.exp, 0, 1)
    with pytest.raises(ValueError, match="NaN"):
        numerics.top_eigenvector(np.full((2, 2), np.nan))


@quick
@given(st.floats(0, 100))
def test_the_beamformed_part(spread):
    def integral(exponent):
        return integrate.quad(
            lambda gap: ((1 - gap) / (1 + (2 * np.pi * spread * gap) ** 2)) ** exponent, 0, 1, epsabs=1e-13
        )[0]

    assert beamformed_part(spread) == pytest.approx(integral(2) / integral(1), rel=1e-9)


def test_the_special_functions_that_are_built_from_numpys():
    x, n = np.linspace(-1, 1, 41), np.arange(13)
    assert_allclose(np.vander(x, 13) @ _jacobi_monomials(12), special.eval_jacobi(n, 1, 1, x[:, None]), atol=1e-10)
    survival = np.linspace(1, 0, 11)
    assert_allclose(shaped_powers(10), -10 * np.diff(survival + special.entr(survival)))
    shapes = [interpolate.BSpline.basis_element(np.arange(-n - 0.5, n + 1), False) for n in range(1, ORDERS + 1)]
    assert_allclose(order_densities(5 * x), np.nan_to_num([shape(5 * x) for shape in shapes]), atol=1e-14)
