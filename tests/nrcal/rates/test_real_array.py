import json

import numpy as np
import pytest

import nrcal
from nrcal.model.scenario import DEFAULTS, REAL_ARRAY, changed
from nrcal.views.charts.estimators import estimator_chart
from nrcal.work.steps import completed

SMALL = {"antennas": 64, "users": 8}


@pytest.mark.parametrize("method", ["refined", "monte_carlo", "waveform"])
def test_ideal_radios_give_the_textbook_rate_with_estimation_error(method):
    scenario = nrcal.Scenario(**SMALL, delta2=0, theta_deg=0, ibo_db=60, csi_error=0.5, trials=1500)
    result = nrcal.evaluate(scenario, method=method)
    path = result.hardware.path_gain
    known = path**2 / (path + 0.005)  # the power of the MMSE estimate
    shares = known / path**2 / (known / path**2).sum()
    np.testing.assert_allclose(result.sindr, 1e4 * 56 * known * shares / (1e4 * (path - known) + 1), rtol=0.04)


def test_the_simulation_matches_zero_forcing_on_literally_noisy_estimates():
    result = nrcal.evaluate(
        nrcal.Scenario(antennas=24, users=4, ibo_db=60, csi_error=0.3), "linear_rc", "waveform", trials=3000
    )
    hardware = result.hardware
    fading, error = np.random.default_rng(0).standard_normal((2, 6000, 4, 24, 2)) @ [1, 1j] / np.sqrt(2)
    air = np.sqrt(hardware.path_gain)[:, None] * fading
    precoders = np.linalg.pinv(hardware.rx * (hardware.user_tx[:, None] * air + np.sqrt(0.003) * error))
    precoders *= np.sqrt(1e4 / np.mean(np.sum(np.abs(precoders) ** 2, axis=(1, 2))))
    gains = (hardware.user_rx[:, None] * air * hardware.tx * result.calibration.coefficients) @ precoders
    signal = np.abs(gains.diagonal(axis1=1, axis2=2).mean(axis=0)) ** 2
    np.testing.assert_allclose(
        result.sindr, signal / ((np.abs(gains) ** 2).sum(axis=2).mean(axis=0) - signal + 1), rtol=0.06
    )


@pytest.mark.parametrize("values", [{"csi_error": 0.1}, {"drift_deg": 5}, REAL_ARRAY], ids=str)
def test_refined_follows_the_waveform(values):
    rates = nrcal.sweep(
        nrcal.Scenario(antennas=128, users=12, **values), "seed", [0], None, ["refined", "waveform"]
    ).rate
    np.testing.assert_allclose(rates[::2], rates[1::2], atol=0.15)


def test_no_scheme_sees_the_drift():
    still, drifted = (nrcal.evaluate(nrcal.Scenario(ibo_db=60, drift_deg=deg), "perfect_nrc") for deg in (0, 4))
    np.testing.assert_array_equal(still.calibration.coefficients, drifted.calibration.coefficients)
    assert np.angle(drifted._link.mismatch, deg=True).std() == pytest.approx(4, rel=0.15)


@pytest.mark.parametrize("scheme", ["joint_nrc", "predistorted_nrc"])
def test_a_scheme_that_predicts_its_rate_knows_the_estimates_error(scheme):
    exact, blurred = (nrcal.evaluate(nrcal.Scenario(ibo_db=2, csi_error=error), scheme) for error in (0, 1))
    assert not np.array_equal(exact.calibration.coefficients, blurred.calibration.coefficients)
    assert (
        blurred.rate > nrcal.evaluate(nrcal.Scenario(ibo_db=2, csi_error=1, power_control="best"), scheme).rate - 0.05
    )


@pytest.mark.parametrize("method", ["lemma1", "prop1", "prop3"])
def test_the_papers_formulas_say_what_they_ignore(method):
    scenario = nrcal.Scenario(csi_error=0.1, drift_deg=3)
    (note,) = nrcal.evaluate(scenario, method=method).notes
    assert ("error" in note, "drift" in note) == (True, method != "prop1")
    with pytest.warns(UserWarning, match="outside the paper's model"):
        nrcal.rate_split(scenario)


@pytest.mark.parametrize("decay", [0, 3.7])
def test_the_estimators_meet_the_bound_or_part_with_decay(decay):
    chart = completed(estimator_chart(changed(DEFAULTS, antennas=100, coupling_decay=decay)))
    bound, squares, likelihood = (one.y for one in chart.series)
    assert np.abs(likelihood - bound)[3:].max() < 3
    assert (squares - likelihood).max() > 3 if decay else np.abs(squares - bound)[1:].max() < 2


def test_the_older_schemes_keep_the_simulated_numbers_of_release_0_1(data):
    for row in json.loads((data / "rates-0.1.json").read_text()):
        result = nrcal.evaluate(nrcal.Scenario(**row["scenario"]), row["scheme"], row["method"])
        assert result.rate == pytest.approx(row["rate"], abs=2e-4)


def test_every_scheme_and_method_keeps_the_rates_of_release_0_4(data):
    for row in json.loads((data / "rates-0.4.json").read_text()):
        scenario = nrcal.Scenario(**row["scenario"])
        for scheme, rates in row["rates"].items():
            found = {method: nrcal.evaluate(scenario, scheme, method).rate for method in rates}
            assert found == pytest.approx(rates, abs=1e-4), (scheme, row["scenario"])
