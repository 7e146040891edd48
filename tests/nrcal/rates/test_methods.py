import numpy as np
import pytest

import nrcal
from nrcal.model.precoding import received_powers
from nrcal.model.scenario import DEFAULTS, changed
from nrcal.model.streams import fading
from nrcal.rates.power_control import link_of
from nrcal.rates.simulations.waveform import constellation
from nrcal.views.diagnosis import formula_warnings
from nrcal.work.cache import CACHE

SCHEMES = ["uncalibrated", "perfect_nrc"]


@pytest.mark.parametrize("scheme", SCHEMES)
def test_formulas_match_the_reference(reference, on_reference, scheme):
    result, expected = on_reference(scheme, "prop1"), reference[scheme]
    for term in ("signal", "interference", "distortion", "rate"):
        np.testing.assert_allclose(getattr(result, term), expected["prop1"][term], rtol=1e-6, atol=1e-9)
    # The reference's "refined" is the third-order form, by which schemes predict their own rate.
    link, hardware = result._link, result.hardware
    predicted = received_powers(link.load, link.mismatch, link.distortion, hardware.uplink_gain, hardware.downlink_gain)
    for term, value in zip(("signal", "interference", "distortion"), predicted, strict=True):
        np.testing.assert_allclose(1000 * value, expected["refined"][term], rtol=1e-6, atol=1e-9)
    assert on_reference(scheme, "refined").rate == pytest.approx(expected["waveform"]["rate"], abs=0.1)


@pytest.mark.parametrize("method", ["monte_carlo", "waveform"])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_simulations_match_the_reference(reference, on_reference, scheme, method):
    assert on_reference(scheme, method, trials=4000).rate == pytest.approx(reference[scheme][method]["rate"], abs=0.05)


@pytest.mark.parametrize("method", ["lemma1", "prop1", "prop3", "refined", "monte_carlo", "waveform"])
def test_ideal_hardware_gives_the_textbook_sinr(method):
    scenario = nrcal.Scenario(antennas=64, users=8, delta2=0, theta_deg=0, ibo_db=60, snr_db=10, trials=2000)
    result = nrcal.evaluate(scenario, method=method)
    textbook = 10 * 10 * (64 - 8) / (1 / result.hardware.path_gain).sum()
    np.testing.assert_allclose(result.sindr, textbook, rtol=0.01 if method in ("monte_carlo", "waveform") else 1e-6)


def test_monte_carlo_matches_plain_zero_forcing_on_the_same_draws():
    result = nrcal.evaluate(nrcal.Scenario(antennas=24, users=5, ibo_db=60), "linear_csi", "monte_carlo", trials=20)
    hardware, air = result.hardware, np.sqrt(result.hardware.path_gain)[:, None] * fading(0, 0, 5, 24)
    precoders = np.linalg.pinv(hardware.user_tx[:, None] * air * hardware.rx * result.calibration.channel_weights)
    precoders *= np.sqrt(1000 / np.mean(np.sum(np.abs(precoders) ** 2, axis=(1, 2))))
    gains = np.sqrt(10) * (hardware.user_rx[:, None] * air * hardware.tx) @ precoders
    signal = np.abs(gains.diagonal(axis1=1, axis2=2).mean(axis=0)) ** 2
    np.testing.assert_allclose(result.signal, signal, rtol=1e-4)
    np.testing.assert_allclose(result.interference, (np.abs(gains) ** 2).sum(axis=2).mean(axis=0) - signal, rtol=1e-2)


@pytest.mark.parametrize("method", ["monte_carlo", "waveform"])
def test_the_standard_error_matches_the_scatter_between_seeds(method):
    hardware = nrcal.evaluate(nrcal.Scenario(antennas=32, users=4)).hardware
    scenarios = [nrcal.Scenario(antennas=32, users=4, seed=seed, trials=60) for seed in range(60)]
    results = [nrcal.evaluate(scenario, method=method, hardware=hardware) for scenario in scenarios]
    assert np.mean([r.rate_error for r in results]) == pytest.approx(np.std([r.rate for r in results]), rel=0.3)


@pytest.mark.parametrize("amplifier", ["rapp", "saleh"])
def test_sharing_work_along_a_sweep_changes_no_result(amplifier):
    ibos, values = np.linspace(0, 20, 25), {"antennas": 64, "users": 8, "trials": 40, "amplifier": amplifier}
    table = nrcal.sweep(nrcal.Scenario(**values), "ibo_db", ibos, ["uncalibrated"], ["monte_carlo"])
    CACHE.clear()
    alone = [nrcal.evaluate(nrcal.Scenario(**values, ibo_db=ibo), method="monte_carlo") for ibo in ibos]
    np.testing.assert_allclose(table.rate, [result.rate for result in alone], atol=1e-4)
    np.testing.assert_allclose(table.rate_error, [result.rate_error for result in alone], rtol=1e-2)


@pytest.mark.parametrize(("antennas", "users"), [(64, 8), (64, 48), (256, 20), (128, 64), (128, 96)])
@pytest.mark.parametrize("delta2", [0.05, 0.2])
def test_refined_signal_and_interference_are_within_015_db(antennas, users, delta2):
    scenario = nrcal.Scenario(
        antennas=antennas, users=users, delta2=delta2, modulation="qpsk", trials=2000 if users < 10 else 300
    )
    formula, simulated = (nrcal.evaluate(scenario, method=method) for method in ("refined", "monte_carlo"))
    sindr = formula.signal / (formula.interference + simulated.distortion + 1)
    assert abs(np.mean(10 * np.log10(sindr / simulated.sindr))) < 0.15


@pytest.mark.parametrize(("modulation", "points"), [("qpsk", 4), ("16qam", 16), ("64qam", 64)])
def test_evm_is_the_scatter_of_the_received_constellation(modulation, points):
    values = {"antennas": 64, "users": 8, "modulation": modulation, "snr_db": 20}
    settings = changed(DEFAULTS, **values)
    link = link_of(settings, "linear_rc")
    sent, received = constellation(link, link.ensemble(settings.trials), 100, user=2)
    assert np.unique(sent).size == points
    evm = nrcal.evaluate(nrcal.Scenario(**values), "linear_rc", "waveform").evm[2]
    assert np.std(received - sent) == pytest.approx(evm, rel=0.05)


def test_formula_and_simulation_split_the_interference_alike():
    formula, simulated = (nrcal.evaluate(nrcal.Scenario(), method=m, trials=400) for m in ("refined", "monte_carlo"))
    np.testing.assert_allclose(formula.self_interference, simulated.self_interference, rtol=0.25)
    np.testing.assert_allclose(formula.multiuser_interference, simulated.multiuser_interference, rtol=0.1)


def test_prop3_says_that_it_assumes_rapp():
    assert "Rapp" in nrcal.evaluate(nrcal.Scenario(amplifier="saleh"), method="prop3").notes[0]
    assert not nrcal.evaluate(nrcal.Scenario(), method="prop3").notes


@pytest.mark.parametrize(
    ("values", "start", "cause"),
    [
        ({"antennas": 64, "users": 48, "snr_db": 40}, "Prop. 1 is", "1 − K/M"),
        ({"ibo_db": 2, "snr_db": -10, "ideal_users": True}, "Prop. 3 is", "large input back-off"),
        ({"delta2": 0, "theta_deg": 0, "snr_db": 40}, "Prop. 3 is", "distortion"),
    ],
)
def test_a_formula_far_off_is_reported_with_its_cause(values, start, cause):
    assert any(w.startswith(start) and cause in w for w in formula_warnings(changed(DEFAULTS, **values)))


def test_formulas_that_hold_raise_no_warning():
    assert formula_warnings(changed(DEFAULTS, ibo_db=15, delta2=0.01, ideal_users=True)) == []
