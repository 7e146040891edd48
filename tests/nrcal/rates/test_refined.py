import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import erfc

import nrcal
from nrcal.model.alphabets import alphabet, symbol_error_rate
from nrcal.rates.total_power import total_power_law


@pytest.mark.parametrize("modulation", ["gaussian", "qpsk", "16qam", "64qam"])
@pytest.mark.parametrize(("amplifier", "antennas"), [("rapp", 64), ("saleh", 128)])
@pytest.mark.parametrize("users", [1, 4, 12, 48])
def test_refined_follows_the_waveform(users, amplifier, antennas, modulation):
    scenario = nrcal.Scenario(antennas=antennas, users=users, amplifier=amplifier, modulation=modulation)
    table = nrcal.sweep(scenario, "snr_db", [40], None, ["refined", "waveform"], trials=max(800 // users, 100))
    formula, simulated = table[::2], table[1::2]
    allowed = (0.1 if users >= 8 and modulation == "gaussian" else 0.2) + 2 * simulated.rate_error.to_numpy()
    np.testing.assert_array_less(np.abs(formula.rate.to_numpy() - simulated.rate.to_numpy()), allowed)


@pytest.mark.parametrize("values", [{}, {"modulation": "qpsk"}, {"ibo_db": 10}, {"users": 4}], ids=str)
@pytest.mark.parametrize("scheme", ["uncalibrated", "linear_rc", "joint_nrc"])
def test_each_cause_has_the_size_that_the_waveform_gives_it(scheme, values):
    formula, simulated = (nrcal.evaluate(nrcal.Scenario(**values), scheme, m) for m in ("refined", "waveform"))
    for term in ("interference", "distortion"):
        np.testing.assert_allclose(10 * np.log10(getattr(formula, term) / getattr(simulated, term)), 0, atol=1.5)


@pytest.mark.parametrize(("antennas", "users", "warned"), [(3, 1, True), (64, 60, True), (32, 24, False)])
def test_a_small_or_crowded_array_gets_a_note(antennas, users, warned):
    scenario = nrcal.Scenario(antennas=antennas, users=users, trials=20)
    assert ("can be off" in " ".join(nrcal.evaluate(scenario).notes)) == warned
    assert "can be off" not in " ".join(nrcal.evaluate(scenario, method="waveform").notes)


def test_qpsk_has_no_beamformed_distortion():
    scenario = nrcal.Scenario(users=4, modulation="qpsk", snr_db=40)
    assert nrcal.evaluate(scenario, "perfect_nrc").rate == pytest.approx(12.03, abs=0.1)  # the waveform's


@settings(max_examples=20)
@given(st.sampled_from([1, 2, 3, 20, 200]), st.sampled_from(["gaussian", "16qam", "64qam"]), st.integers(0, 99))
def test_the_quadrature_over_the_symbols_has_the_exact_moments(users, modulation, seed):
    q = np.random.default_rng(seed).dirichlet(np.ones(users))
    totals, weights = total_power_law(q, modulation)
    variance = 1 if modulation == "gaussian" else np.var(np.abs(alphabet(modulation)) ** 2)
    np.testing.assert_allclose(weights @ totals, 1 + q * variance, rtol=1e-4)
    if modulation == "gaussian":  # the Laplace transform of a sum of exponentials
        np.testing.assert_allclose(weights @ np.exp(-totals), np.prod(1 / (1 + q)) / (1 + q), rtol=2e-3)


def test_the_symbol_error_rate_is_the_textbooks_in_noise():
    random = np.random.default_rng(0)
    sent = random.choice(alphabet("qpsk"), 10**5)
    received = sent + 0.4 * random.standard_normal((sent.size, 2)) @ [1, 1j]
    per_axis = erfc(0.5 / 0.4) / 2
    assert symbol_error_rate(sent, received, "qpsk") == pytest.approx(1 - (1 - per_axis) ** 2, rel=0.04)
