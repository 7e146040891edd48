"""OFDM, multipath and memory: the simulation against a plain loop, and the formula against the simulation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nrcal
from nrcal.calibration.schemes.table import SCHEMES
from nrcal.model.band import modes_of
from nrcal.rates.costs import spectrum_db
from nrcal.rates.fading_power import rayleigh_law
from tests.plain_ofdm import plain_ofdm


@pytest.mark.parametrize(
    ("scheme", "values"),
    [
        ("uncalibrated", {"delay_spread": 1}),
        ("linear_csi", {"delay_spread": 3, "csi_error": 0.05, "ibo_db": 2}),
        ("predistorted_nrc", {"delay_spread": 2, "memory": 0.15}),
        ("perfect_nrc", {"delay_spread": 0.5, "memory": 0.3}),
    ],
)
def test_the_simulation_against_a_plain_loop(scheme, values):
    scenario = nrcal.Scenario(antennas=24, users=4, snr_db=40, trials=800, **values)
    result = nrcal.evaluate(scenario, scheme, "waveform")
    plain = plain_ofdm(scenario, result, 60)
    assert result.rate == pytest.approx(plain.rate, abs=0.12)
    assert result.aclr_db == pytest.approx(plain.aclr_db, abs=0.4)
    assert result.radiated_db == pytest.approx(plain.radiated_db, abs=0.1)
    assert result.efficiency == pytest.approx(plain.efficiency, rel=0.02)


def test_own_channels_with_subcarriers_against_the_plain_loop():
    taps = np.random.default_rng(0).standard_normal((30, 3, 4, 24, 2)) @ [1, 1j] * np.linspace(0.02, 0.1, 24)
    channels, scenario = np.fft.fft(taps, 128, axis=1), nrcal.Scenario(antennas=24, users=4, snr_db=40, memory=0.1)
    result = nrcal.evaluate(scenario, "predistorted_nrc", "waveform", channels=channels)
    plain = plain_ofdm(scenario, result, 30, channels)
    assert result.rate == pytest.approx(plain.rate, abs=0.15)
    assert result.aclr_db == pytest.approx(plain.aclr_db, abs=0.5)
    # One subcarrier is flat fading, with or without that axis.
    flat = [nrcal.evaluate(scenario, method="waveform", channels=one).rate for one in (channels[:, :1], channels[:, 0])]
    assert flat[0] == flat[1]
    with pytest.raises(ValueError, match="no subcarriers"):
        nrcal.evaluate(scenario, method="monte_carlo", channels=channels)


@pytest.mark.parametrize(
    "values",
    [
        {"users": 2, "ofdm": True, "memory": 0.1, "trials": 1600},
        {"users": 4, "delay_spread": 0.5, "modulation": "qpsk", "ibo_db": 2, "trials": 400},
        {"users": 8, "delay_spread": 10, "memory": 0.1, "amplifier": "saleh", "trials": 80},
        {"users": 20, "delay_spread": 2, "memory": 0.05, "csi_error": 0.02, "drift_deg": 2, "trials": 80},
    ],
    ids=str,
)
def test_the_formula_against_the_simulation(values):
    table = nrcal.sweep(nrcal.Scenario(antennas=64, **values), "snr_db", [30], SCHEMES, ["refined", "waveform"])
    formula, simulation = (table[table.method == name].reset_index() for name in ("refined", "waveform"))
    np.testing.assert_allclose(formula.rate, simulation.rate, atol=0.15)
    np.testing.assert_allclose(formula.aclr_db, simulation.aclr_db, atol=1.5)
    np.testing.assert_allclose(formula.radiated_db, simulation.radiated_db, atol=0.1)
    np.testing.assert_allclose(formula.efficiency, simulation.efficiency, rtol=0.02)
    assert (formula.aclr_db != simulation.aclr_db).all()  # the simulation measures its own


@pytest.mark.parametrize("scheme", ["linear_csi", "predistorted_nrc"])
def test_the_spectrum_by_formula_against_the_simulations(scheme):
    result = nrcal.evaluate(nrcal.Scenario(antennas=64, users=8, delay_spread=2, memory=0.1), scheme, "waveform")
    frequencies, density = result._powers.spectrum
    near = np.abs(frequencies) < 1.3

    def in_groups(values):
        return 10 * np.log10(values[near][6:-6].reshape(-1, 16).mean(axis=1))

    np.testing.assert_allclose(
        in_groups(10 ** (spectrum_db(result._link, frequencies) / 10)), in_groups(density), atol=1.5
    )


@pytest.mark.parametrize(("users", "aclr_db"), [(20, 51.9), (4, 45.1)])
def test_the_leakage_of_predistortion_includes_the_fades_that_clip(users, aclr_db):
    formula = nrcal.evaluate(nrcal.Scenario(users=users), "predistorted_nrc")
    simulation = nrcal.evaluate(nrcal.Scenario(users=users, ofdm=True, trials=600), "predistorted_nrc", "waveform")
    assert formula.aclr_db == pytest.approx(aclr_db, abs=0.1)
    assert simulation.aclr_db == pytest.approx(aclr_db, abs=1)


@settings(max_examples=15)
@given(st.lists(st.floats(0.01, 1), min_size=1, max_size=30), st.sampled_from([0, 0.3, 2, 10]), st.floats(0.2, 2))
def test_the_law_of_the_fading_power_has_the_right_transform(gains, delay_spread, rate):
    shares = np.array(gains) / sum(gains)
    found, modes = rayleigh_law(shares, delay_spread), modes_of(delay_spread).shares
    factors = 1 / (1 + rate * shares[:, None] * modes)
    decay = np.exp(-rate * found.law.totals)
    np.testing.assert_allclose(found.weights @ decay, factors.prod() * factors @ modes, rtol=0.005)
    np.testing.assert_allclose(found.along @ decay, factors.prod() * factors @ modes**2, rtol=0.005)
    assert found.law.by_power @ decay == pytest.approx(factors.prod() * shares @ factors @ modes, rel=0.005)


@pytest.mark.parametrize("method", ["lemma1", "prop1", "prop3", "monte_carlo"])
def test_the_papers_methods_ignore_the_band_and_say_so(method):
    plain, wide = (nrcal.evaluate(nrcal.Scenario(antennas=32, users=4, memory=m), method=method) for m in (0, 0.1))
    assert plain.rate == wide.rate
    assert "ignores “Amplifier memory”" in " ".join(wide.notes)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({}, None),
        ({"antennas": 48}, "under 64"),
        ({"users": 2}, "under 4 users"),
        ({"smoothness": 3}, "knee"),
        ({"ibo_db": 14}, "above 55"),
    ],
)
def test_the_formula_says_where_it_was_not_checked(values, words):
    notes = " ".join(nrcal.evaluate(nrcal.Scenario(delay_spread=2, **values), "linear_rc").notes)
    assert words in notes if words else not notes
