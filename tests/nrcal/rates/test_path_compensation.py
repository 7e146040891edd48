from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nrcal
from nrcal.errors import Unavailable
from nrcal.model.scenario import freeze
from nrcal.rates.formulas.paper import ideal_rate, ideal_user_rates

M, K, RHO = 32, 4, 1000


def user_rates(scenario, scheme, method, **given):
    return np.log2(1 + nrcal.evaluate(scenario, scheme, method, **given).sindr)


def normal(random, *shape):
    return random.standard_normal((*shape, 2)) @ [1, 1j] / np.sqrt(2)


def plain_loop(scenario, result, draws=1500):
    """Each user's rate, from the definition in docs/model.md, for Rapp amplifiers."""
    hardware, calibration, random = result.hardware, result.calibration, np.random.default_rng(1)
    channels = np.sqrt(hardware.path_gain)[:, None] * normal(random, draws, K, M)
    error = np.sqrt(0.01 * scenario.csi_error) * normal(random, draws, K, M)
    gain = np.abs(hardware.user_tx) ** 2 * hardware.path_gain + 0.01 * scenario.csi_error
    seen = (hardware.user_tx[:, None] * channels + error) * hardware.rx * calibration.channel_weights
    beams = np.linalg.pinv(seen) if scenario.precoder == "zf" else seen.conj().swapaxes(1, 2) / gain
    beams *= gain ** ((1 - scenario.path_compensation) / 2)
    beams *= np.sqrt(M / (np.abs(beams) ** 2).sum(axis=(1, 2)).mean()) * calibration.coefficients[:, None]
    symbols, saturation = normal(random, draws, K, 16), hardware.saturation[:, None] * 10 ** (scenario.ibo_db / 10)
    received = np.zeros_like(symbols)
    for draw, channel in enumerate(channels):
        inputs = calibration.predistort(beams[draw] @ symbols[draw])
        outputs = inputs / np.sqrt(1 + np.abs(inputs / saturation) ** 2)
        received[draw] = np.sqrt(10 * RHO / M) * (hardware.user_rx[:, None] * channel * hardware.tx) @ outputs
    useful = (received * symbols.conj()).sum(axis=(0, 2)) / (np.abs(symbols) ** 2).sum(axis=(0, 2))
    rest = (np.abs(received - useful[:, None] * symbols) ** 2).mean(axis=(0, 2))
    return np.log2(1 + np.abs(useful) ** 2 / (rest + 1))


@pytest.mark.parametrize("compensation", [0, 0.5])
@pytest.mark.parametrize(
    ("scheme", "values"),
    [
        ("uncalibrated", {}),
        ("linear_rc", {"precoder": "mr"}),
        ("linear_csi", {"csi_error": 0.5}),
        ("predistorted_nrc", {}),
    ],
)
def test_every_user_gets_the_rate_of_a_plain_loop(scheme, values, compensation):
    scenario = nrcal.Scenario(antennas=M, users=K, trials=1500, path_compensation=compensation, **values)
    result = nrcal.evaluate(scenario, scheme, "waveform")
    assert np.log2(1 + result.sindr) == pytest.approx(plain_loop(scenario, result), abs=0.15)


@pytest.mark.parametrize("precoder", ["zf", "rzf", "mr"])
@pytest.mark.parametrize(("users", "values"), [(2, {}), (20, {"csi_error": 0.1}), (8, {"delay_spread": 1})])
def test_the_refined_formula_follows_the_waveform_for_the_mean_and_the_worst_user(precoder, users, values):
    scenario = nrcal.Scenario(antennas=64, users=users, precoder=precoder, path_compensation=0.25, **values)
    formula, simulated = (user_rates(scenario, "linear_rc", method) for method in ("refined", "waveform"))
    assert (formula.mean(), formula.min()) == pytest.approx((simulated.mean(), simulated.min()), abs=0.2)


@pytest.mark.parametrize("values", [{}, {"precoder": "rzf", "snr_db": 10}, {"precoder": "mr"}, {"csi_error": 0.5}])
@pytest.mark.parametrize("method", ["monte_carlo", "waveform"])
def test_each_user_of_ideal_hardware_gets_what_ideal_radios_give_in_a_simulation(method, values):
    scenario = nrcal.Scenario(
        antennas=64, users=8, delta2=0, theta_deg=0, ibo_db=30, trials=1000, path_compensation=0.25, **values
    )
    ideal = ideal_user_rates(freeze(scenario))
    assert ideal == pytest.approx(user_rates(scenario, "uncalibrated", method), abs=0.1)
    assert ideal_rate(freeze(scenario)) == ideal.mean()


@pytest.mark.parametrize(
    ("compensation", "expected"), [(0.5, (9.06, 7.21, 12.62, 11.28)), (0, (9.48, 7.34, 13.02, 10.34))]
)
def test_the_mean_and_the_worst_user_are_those_of_a_separate_prototype(compensation, expected):
    scenarios = [nrcal.Scenario(path_compensation=compensation, power_control="best", seed=seed) for seed in range(12)]
    linear = np.array([user_rates(one, "linear_rc", "refined") for one in scenarios])
    ideal = np.array([ideal_user_rates(freeze(one)) for one in scenarios])
    found = linear.mean(), linear.min(axis=1).mean(), ideal.mean(), ideal.min(axis=1).mean()
    assert found == pytest.approx(expected, abs=0.01)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    st.floats(0, 0.95),
    st.sampled_from(["linear_rc", "joint_nrc", "predistorted_nrc"]),
    st.sampled_from(["refined", "monte_carlo", "waveform"]),
    st.sampled_from([{}, {"precoder": "rzf"}, {"csi_error": 0.1}, {"ofdm": True}]),
)
def test_it_does_not_matter_when_all_users_have_one_path_gain(compensation, scheme, method, values):
    values = {"antennas": M, "users": K, "trials": 16, "ideal_users": True} | values
    hardware = replace(nrcal.evaluate(nrcal.Scenario(**values)).hardware, path_gain=np.full(K, 0.05))
    paper, other = (
        user_rates(nrcal.Scenario(path_compensation=one, **values), scheme, method, hardware=hardware)
        for one in (1, compensation)
    )
    assert other == pytest.approx(paper, abs=1e-3)


@pytest.mark.parametrize("scheme", ["joint_nrc", "predistorted_nrc"])
def test_a_scheme_predicts_the_signal_that_each_user_gets(scheme):
    result = nrcal.evaluate(nrcal.Scenario(path_compensation=0, ideal_users=True), scheme, "refined")
    ratio = result.calibration.prediction.signal / result.signal
    assert ratio == pytest.approx(ratio.mean(), rel=0.02)


@pytest.mark.parametrize("compensation", [1, 0.25])
def test_own_beams_are_scaled_like_the_built_in_ones_and_a_note_says_so(compensation):
    channels = np.sqrt([[0.01], [0.1], [1], [10]]) * normal(np.random.default_rng(0), 200, K, M)
    scenario = nrcal.Scenario(antennas=M, users=K, path_compensation=compensation)
    built_in, own = (
        nrcal.evaluate(scenario, "linear_csi", "waveform", channels=channels, precoder=precoder)
        for precoder in (None, np.linalg.pinv)
    )
    assert own.sindr == pytest.approx(built_in.sindr, rel=1e-3)
    level = own.signal / own.hardware.downlink_gain * own.hardware.uplink_gain**compensation
    assert level == pytest.approx(level.mean(), rel=0.15)
    assert ["path_compensation" in " ".join(one.notes) for one in (built_in, own)] == [False, compensation != 1]


def test_the_papers_formulas_refuse_it():
    scenario = nrcal.Scenario(antennas=M, users=K, path_compensation=0.95)
    for method in ("lemma1", "prop1", "prop3"):
        with pytest.raises(Unavailable, match="only for a path compensation of 1"):
            nrcal.evaluate(scenario, "uncalibrated", method)
    with pytest.raises(Unavailable, match="only for a path compensation of 1"):
        nrcal.rate_split(scenario)


def test_monte_carlo_explains_a_poor_scheme_without_prop1():
    scenario = nrcal.Scenario(antennas=64, users=8, snr_db=-20, delta2=0.2, theta_deg=0, path_compensation=0, seed=2)
    notes = nrcal.evaluate(scenario, "polynomial_nrc", "monte_carlo").notes
    assert any("worse than no calibration" in note for note in notes)
