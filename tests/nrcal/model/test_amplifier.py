import json

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import erfc

from nrcal.model.amplifier import MeasuredAmplifier, Rapp, Saleh, SoftLimiter

MEASURED = MeasuredAmplifier(1.25, (1, 0.98 + 0.02j, 0.9 + 0.1j, 0.78 + 0.18j))
FAMILY = [Rapp(), Rapp(0.5), Rapp(3), SoftLimiter(), Saleh(), MEASURED]


def test_rapp_matches_the_reference_over_its_whole_range(data):
    values = json.loads((data / "bussgang.json").read_text())["values"]
    gain, distortion = Rapp().bussgang(1 / np.array([row["saturation_over_rms"] for row in values]))
    np.testing.assert_allclose(gain, [row["gain"] for row in values], rtol=1e-9)
    np.testing.assert_allclose(distortion, [row["distortion_over_input_power"] for row in values], rtol=1e-9)


@given(st.floats(-1.5, 3))
def test_rapp_matches_lemma_2_in_high_precision(exponent):
    with mpmath.workdps(80):
        x = mpmath.mpf(10**exponent)
        gain = x / 2 * (2 * x - mpmath.sqrt(mpmath.pi) * mpmath.erfc(x) * mpmath.exp(x**2) * (2 * x**2 - 1))
        distortion = x**2 * (1 - x**2 * mpmath.exp(x**2) * mpmath.e1(x**2)) - gain**2
    found = np.ravel(Rapp().bussgang(np.array([10**-exponent])))
    np.testing.assert_allclose(found, [float(gain), float(distortion)], rtol=1e-9)


def test_limiter_matches_its_closed_form():
    x = np.geomspace(0.05, 2.5, 30)
    gain = 1 - np.exp(-(x**2)) + np.sqrt(np.pi) / 2 * x * erfc(x)
    found = SoftLimiter().bussgang(1 / x)
    np.testing.assert_allclose(found[0], gain, rtol=1e-8)
    np.testing.assert_allclose(found[1], 1 - np.exp(-(x**2)) - gain**2, rtol=1e-6)


@pytest.mark.parametrize("amplifier", FAMILY, ids=str)
def test_bussgang_matches_sampling(amplifier):
    sent = 0.8 * np.random.default_rng(0).standard_normal((400_000, 2)) @ [1, 1j] / np.sqrt(2)
    received = sent * (1 + amplifier.excess_gain(np.abs(sent) ** 2))
    gain = np.vdot(sent, received) / np.vdot(sent, sent)
    found = amplifier.bussgang(np.array([0.8]))
    assert found[0][0] == pytest.approx(gain, abs=2e-3)
    assert found[1][0] == pytest.approx(np.mean(np.abs(received - gain * sent) ** 2) / 0.64, rel=0.03)


def test_saleh_has_a_complex_gain_that_adaptive_quadrature_confirms():
    def integrand(p):
        r2 = 0.49 * p / 4 / 1.1517
        return p * np.exp(-p + 4.0033j * r2 / (1 + 9.104 * r2)) / (1 + 1.1517 * r2)

    expected = quad(integrand, 0, np.inf, complex_func=True)[0]
    assert expected.imag > 0.1
    assert Saleh().bussgang(np.array([0.7]))[0][0] == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("amplifier", FAMILY, ids=str)
def test_the_slope_is_the_gains_derivative(amplifier):
    drive, step = np.geomspace(0.05, 5, 20), 1e-6
    difference = (amplifier.bussgang(drive + step)[0] - amplifier.bussgang(drive - step)[0]) / (2 * step)
    np.testing.assert_allclose(amplifier.gain_and_slope(drive)[1], difference, atol=1e-7)
