"""Training that takes time, and phases that walk between two calibrations."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nrcal

SMALL = {"antennas": 16, "users": 2}


def walked_rate(result, snr_db, drift_rate, interval_s, draws=1500, steps=16):
    """Zero forcing through linear amplifiers. Each fading draw has its own age, and its own walk up to that age."""
    random, hardware, calibration = np.random.default_rng(1), result.hardware, result.calibration
    shape = draws, hardware.path_gain.size, hardware.tx.size
    channel = random.standard_normal((*shape, 2)) @ [1, 1j] * np.sqrt(hardware.path_gain[:, None] / 2)
    beams = np.linalg.pinv(hardware.user_tx[:, None] * channel * hardware.rx * calibration.channel_weights)
    beams *= np.sqrt(10 ** (snr_db / 10) / (abs(beams) ** 2).sum(axis=(1, 2)).mean())
    step_s = random.uniform(0, interval_s, (draws, 1)) / steps
    walk = sum(drift_rate * np.sqrt(step_s) * random.standard_normal((draws, shape[2])) for _ in range(steps))
    sent = calibration.coefficients * hardware.tx * np.exp(1j * np.radians(walk))
    gains = np.sqrt(10) * hardware.user_rx[:, None] * (channel * sent[:, None]) @ beams
    signal = abs(np.einsum("dkk->k", gains) / draws) ** 2
    return np.log2(1 + signal / ((abs(gains) ** 2).sum(axis=2).mean(axis=0) - signal + 1)).mean()


@pytest.mark.parametrize(("drift_rate", "interval_s"), [(1, 4), (1, 100), (4, 30)])
def test_the_mean_variance_follows_a_real_random_walk(drift_rate, interval_s):
    still = nrcal.Scenario(antennas=128, users=8, ibo_db=30, pilot_us=36, interval_s=interval_s)
    before = nrcal.evaluate(still, "linear_csi")
    still.drift_rate = drift_rate
    result = nrcal.evaluate(still, "linear_csi")
    simulated = walked_rate(result, 30, drift_rate, interval_s) * (1 - 128 * 5 * 10 * 36e-6 / interval_s)
    # The model holds one draw of 128 phases, whose variance is uncertain by 12%, or 0.17 bit/s/Hz.
    assert result.rate == pytest.approx(simulated, abs=0.35)
    assert before.rate - result.rate > 0.7


@given(st.floats(0, 5), st.floats(0, 3), st.floats(0.1, 100))
def test_the_two_drifts_add_as_variances(drift_deg, drift_rate, interval_s):
    timed = nrcal.Scenario(**SMALL, drift_deg=drift_deg, drift_rate=drift_rate, interval_s=interval_s)
    plain = nrcal.Scenario(**SMALL, drift_deg=(drift_deg**2 + drift_rate**2 * interval_s / 2) ** 0.5)
    assert nrcal.evaluate(timed, "linear_rc").rate == pytest.approx(nrcal.evaluate(plain, "linear_rc").rate)


@pytest.mark.parametrize("method", ["refined", "waveform"])
@pytest.mark.parametrize(("scheme", "share"), [("linear_rc", 0.4), ("predistorted_nrc", 0.4), ("perfect_nrc", 0)])
def test_the_training_takes_its_share_of_every_rate(scheme, share, method):
    free = nrcal.evaluate(nrcal.Scenario(**SMALL), scheme, method)
    timed = nrcal.evaluate(nrcal.Scenario(**SMALL, pilot_us=50, interval_s=0.1), scheme, method)
    assert (free.training_share, timed.training_share) == (0, pytest.approx(share))
    for name in ("rate", "rate_error", "worst_rate", "user_rates"):
        assert getattr(timed, name) == pytest.approx((1 - share) * getattr(free, name))
    assert (timed.sindr_db, timed.user_rates.mean()) == pytest.approx((free.sindr_db, timed.rate))


def test_an_interval_shorter_than_the_training_is_refused_for_trained_schemes_alone():
    scenario = nrcal.Scenario(**SMALL, pilot_us=50, interval_s=0.04)
    with pytest.raises(ValueError, match=r"800 pilots take 0.04 s, so a calibration every 0.04 s leaves no time"):
        nrcal.evaluate(scenario, "linear_rc")
    table = nrcal.sweep(scenario, "interval_s", [0.01, 1], ["uncalibrated", "linear_rc"])
    assert table.rate.isna().tolist() == [False, True, False, False]


def test_a_sweeps_draws_are_the_following_seeds_and_its_means_are_theirs():
    scenario = nrcal.Scenario(**SMALL, seed=7)
    each, means = (nrcal.sweep(scenario, "ibo_db", [3], ["linear_rc"], draws=3, per_draw=one) for one in (True, False))
    results = [nrcal.evaluate(nrcal.Scenario(**SMALL, ibo_db=3, seed=seed), "linear_rc") for seed in (7, 8, 9)]
    assert each.draw.tolist() == [0, 1, 2]
    assert each.worst_rate.tolist() == [np.log2(1 + one.sindr.min()) for one in results]
    assert (means.rate[0], means.worst_rate[0]) == pytest.approx((each.rate.mean(), each.worst_rate.mean()))
