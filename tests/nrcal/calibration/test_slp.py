import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from benchmarks.baselines import slsqp_g0
from nrcal.calibration import slp
from nrcal.calibration.schemes.nonlinear import GuardedResponse, equalise
from nrcal.model.scenario import DEFAULTS, changed
from nrcal.rates.power_control import link_of


def bisected_g0(gain, knee, drive, ceiling):
    """For φ = gain·c/√(1 + (c/knee)²), whose inverse is known."""

    def excess_power(g0):
        return np.mean((drive * g0 / np.sqrt(gain**2 - (g0 / knee) ** 2)) ** 2) - 1

    capped = (gain * ceiling / np.sqrt(1 + (ceiling / knee) ** 2)).min()
    return capped if excess_power(capped) <= 0 else brentq(excess_power, 0, capped, xtol=1e-14)


@given(st.integers(0, 10**6), st.integers(2, 200), st.floats(0.5, 20), st.floats(1, 8))
def test_slp_reaches_the_optimum_monotonically_within_both_limits(seed, antennas, headroom, peak):
    gain, knee, drive = np.exp(0.3 * np.random.default_rng(seed).standard_normal((3, antennas)))
    knee, ceiling = knee * headroom, peak / drive

    def response(c):
        bend = 1 + (c / knee) ** 2
        return gain * c / np.sqrt(bend), gain / bend**1.5

    record = slp.solve(response, drive, ceiling)
    assert record.status == "converged"
    assert record.g0 == pytest.approx(bisected_g0(gain, knee, drive, ceiling), rel=1e-6)
    assert np.diff(record.min_gain, prepend=0).min() > -1e-12
    assert np.mean((record.amplitudes * drive) ** 2, axis=1).max() <= 1 + 1e-9
    assert (record.amplitudes <= ceiling * (1 + 1e-12)).all()


@pytest.mark.parametrize(("ibo_db", "peak_binds"), [(0, True), (12, False)])
def test_slp_matches_slsqp_and_names_the_limit(ibo_db, peak_binds):
    link = link_of(changed(DEFAULTS, antennas=40, users=4, ibo_db=ibo_db), "perfect_nrc")
    response = GuardedResponse(link.radio.mismatch, link.load.drive, 4, strict=False)
    record = link.calibration.slp
    assert record.g0 == pytest.approx(slsqp_g0(response, link.load.drive, response.ceiling), rel=1e-6)
    if peak_binds:
        assert link.drive[record.limiting_antenna] == pytest.approx(4)
    else:
        assert record.limiting_antenna is None
        assert np.mean(link.drive**2) == pytest.approx(1)


def test_perfect_nrc_matches_the_reference(reference, on_reference):
    calibration, expected = on_reference("perfect_nrc", "prop1").calibration, reference["perfect_nrc"]
    assert calibration.slp.g0 == pytest.approx(expected["g0"], rel=1e-5)
    np.testing.assert_allclose(calibration.coefficients, np.array(expected["coefficients"]) @ [1, 1j], rtol=1e-5)


def test_a_line_search_that_finds_no_step_is_reported_as_stalled():
    record = slp.solve(lambda c: (np.where(c > 0, -1.0, 0.0), np.ones(3)), np.ones(3), np.full(3, 4.0))
    assert record.status == "stalled"


def test_an_unfinished_slp_says_so(monkeypatch):
    link = link_of(DEFAULTS, "uncalibrated")
    monkeypatch.setattr(slp, "MOST_ITERATIONS", 2)
    calibration = equalise(link.radio.mismatch, link.load.drive, 4)
    assert calibration.slp.status == "iteration_limit"
    assert "not equal" in calibration.notes[-1]


def test_wiggly_fits_are_guarded():
    settings = changed(DEFAULTS, antennas=64, levels=10, order=8, pilots=2, pilot_kind="random")
    calibration = link_of(settings, "polynomial_nrc").calibration
    assert calibration.slp.status == "converged"
    assert "concave versions" in calibration.notes[0]
