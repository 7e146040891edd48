"""Reproduces each figure by which docs/model.md departs from the preprint."""

import numpy as np
import pytest
from scipy.special import erfc

import nrcal
from benchmarks.baselines import prop4_matrix
from nrcal.calibration.measurements import Capture
from nrcal.model.amplifier import Rapp
from nrcal.model.hardware import radio_of
from nrcal.model.scenario import DEFAULTS, changed
from nrcal.model.streams import Stream, pair_matrix
from nrcal.rates.power_control import link_of


def test_lemma_2_as_printed_overflows():
    x = np.array([20.0, 27.0])
    with np.errstate(all="ignore"):
        printed = x / 2 * (2 * x - np.sqrt(np.pi) * erfc(x) * np.exp(x**2) * (2 * x**2 - 1))
    assert not np.isfinite(printed[1])
    np.testing.assert_allclose(Rapp().bussgang(1 / x)[0], [printed[0], 1 - 1 / 27**2], rtol=1e-5)


def test_lemma_1_needs_the_sum_of_the_variances():
    scenario = nrcal.Scenario(antennas=4096, theta_deg=0, ibo_db=60, snr_db=80, ideal_users=True)
    prop1, ours = (nrcal.evaluate(scenario, method=method).sindr_db for method in ("prop1", "lemma1"))
    printed = ours + 10 * np.log10((np.exp(0.1) - np.exp(0.05)) / (np.exp(0.1) - 1))
    assert (printed - prop1, ours - prop1) == pytest.approx((-2.5, 0.4), abs=0.05)


def test_prop_2_adds_up_only_with_the_receive_gain_in_one_loss():
    scenario = nrcal.Scenario(delta2=0.2)
    split, result = nrcal.rate_split(scenario), nrcal.evaluate(scenario, method="prop1")
    assert split.ideal - split.base_station_loss - split.user_loss == pytest.approx(np.log2(result.sindr).mean(), 1e-12)
    assert np.log2(np.abs(result.hardware.user_rx) ** 2).mean() == pytest.approx(0.025, abs=0.001)


def test_prop_3_needs_the_larger_compression_constant():
    def constant(seed):
        values = {"antennas": 4096, "delta2": 0.1, "theta_deg": 0, "seed": seed}
        hot, cool = (nrcal.evaluate(nrcal.Scenario(**values, ibo_db=i), method="prop1").signal[0] for i in (20, 60))
        return (1 - hot / cool) * 10**4 / 2

    implied = np.mean([constant(seed) for seed in range(20)])
    assert implied == pytest.approx(np.exp(0.4), abs=0.01)
    assert implied - np.exp(0.1) > 0.35


@pytest.mark.parametrize(("order", "dimensions"), [(5, 8 + 5), (4, 5)])
def test_prop_4_as_printed_has_a_null_space(order, dimensions):
    radio, levels = radio_of(changed(DEFAULTS, antennas=8, users=2)), np.arange(1, 6) * 0.8
    transmit = radio.mismatch(levels[:, None])[0].T * radio.hardware.rx[:, None]
    gains = transmit[:, :, None] * (pair_matrix(0, Stream.COUPLING, 0, 8) * radio.hardware.rx)[:, None]
    matrix = prop4_matrix(Capture(gains, levels, np.ones((8, 5))), order)
    assert matrix.shape[1] - np.linalg.matrix_rank(matrix, rtol=1e-10) == dimensions


def test_the_printed_phase_of_the_coefficients_undoes_nothing():
    link = link_of(DEFAULTS, "perfect_nrc")
    mismatch = link.radio.mismatch(link.drive)[0]
    printed = np.angle(mismatch) - np.arctan(mismatch.real / mismatch.imag)
    assert np.degrees(printed.std()) == pytest.approx(59, abs=0.5)
    assert np.abs(np.angle(link.mismatch)).max() < 1e-12


def test_path_gain_is_a_power():
    gains = [nrcal.evaluate(nrcal.Scenario(seed=seed)).hardware.path_gain for seed in range(200)]
    rates = [np.mean([np.log2(1 + 100 * 236 / (1 / g**exponent).sum()) for g in gains]) for exponent in (1, 2)]
    assert rates == pytest.approx([5.1, 0.7], abs=0.06)


def test_zero_forcing_drives_the_antennas_by_the_refined_formula():
    settings = changed(DEFAULTS, antennas=64, users=32, trials=1000)
    link = link_of(settings, "uncalibrated")
    ensemble, gain = link.ensemble(settings.trials), np.abs(link.rx) ** 2
    beams = np.concatenate([ensemble.block(index).beams for index in range(ensemble.block_count)])
    measured = (np.abs(beams) ** 2).mean(axis=(0, 2)) / gain
    measured /= measured.mean()
    errors = [np.abs(drive / measured - 1).max() for drive in (gain / gain.mean(), link.load.drive**2)]
    assert errors[0] == pytest.approx(3.1, abs=0.1)
    assert errors[1] < 0.02


@pytest.mark.parametrize(("users", "error_db"), [(32, 2.3), (48, 5.0)])
def test_prop_1_is_optimistic_under_load(users, error_db):
    table = nrcal.sweep(nrcal.Scenario(antennas=64), "users", [users], "uncalibrated", ["prop1", "monte_carlo"], 8)
    assert table.sindr_db[0] - table.sindr_db[1] == pytest.approx(error_db, abs=0.1)


@pytest.mark.parametrize(("users", "loss"), [(20, 1.3), (4, 4.6)])
def test_distortion_is_beamformed(users, loss):
    scenario = nrcal.Scenario(delta2=0, theta_deg=0, snr_db=40, trials=40)
    rates = nrcal.sweep(scenario, "users", [users], "uncalibrated", ["prop1", "waveform"], 12).rate
    assert rates[0] - rates[1] == pytest.approx(loss, abs=0.05)


def test_shaped_pilots_come_closest_to_perfect_nrc():
    kinds = ["shaped", "random", "constant"]
    rates = nrcal.sweep(nrcal.Scenario(), "pilot_kind", kinds, ["perfect_nrc", "polynomial_nrc"], draws=8).rate.values
    assert rates[::2] - rates[1::2] == pytest.approx([0.02, 0.56, 0.07], abs=0.006)
