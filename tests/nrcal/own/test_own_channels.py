import numpy as np
import pytest
from scipy.linalg import toeplitz

import nrcal
from nrcal.calibration.schemes.table import SCHEMES

M, K = 32, 4
SCENARIO = nrcal.Scenario(antennas=M, users=K)


def rayleigh(draws, seed=0):
    return np.random.default_rng(seed).standard_normal((draws, K, M, 2)) @ [1, 1j] / np.sqrt(2)


def uneven(draws=400):
    """Correlated, with one half of the array in a shadow, and unequal path gains."""
    shadow = np.where(np.arange(M) < M // 2, 0.3, 1)
    mixing = np.linalg.cholesky(toeplitz(0.8 ** np.arange(M))).T * shadow
    return rayleigh(draws) @ mixing * np.sqrt([0.01, 0.03, 0.1, 0.5])[:, None]


def plain_loop(channels, result, csi_error=0):
    """The rate and the power into the amplifiers, written out as in a textbook."""
    hardware, calibration, random, rho = result.hardware, result.calibration, np.random.default_rng(1), 1000
    error = np.sqrt(0.01 * csi_error) * rayleigh(len(channels), 2)
    estimates = (hardware.user_tx[:, None] * channels + error) * hardware.rx * calibration.channel_weights
    beams = np.linalg.pinv(estimates)
    beams *= np.sqrt(M / (np.abs(beams) ** 2).sum(axis=(1, 2)).mean())  # in units of the nominal drive
    symbols = random.standard_normal((len(channels), K, 100, 2)) @ [1, 1j] / np.sqrt(2)
    inputs = np.array([calibration.predistort(calibration.coefficients[:, None] * x) for x in beams @ symbols])
    outputs = inputs / np.sqrt(1 + np.abs(inputs / (hardware.saturation[:, None] * 10**0.5)) ** 2)
    received = np.sqrt(10 * rho / M) * (hardware.user_rx[:, None] * channels * hardware.tx) @ outputs
    gain = (received * symbols.conj()).mean(axis=(0, 2)) / (np.abs(symbols) ** 2).mean(axis=(0, 2))
    rest = (np.abs(received - gain[:, None] * symbols) ** 2).mean(axis=(0, 2))
    return np.log2(1 + np.abs(gain) ** 2 / (rest + 1)).mean(), (np.abs(inputs) ** 2).mean()


@pytest.mark.parametrize("csi_error", [0, 0.1])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_against_a_plain_loop_and_within_the_power_limit(scheme, csi_error):
    channels = uneven()
    scenario = nrcal.Scenario(antennas=M, users=K, csi_error=csi_error)
    result = nrcal.evaluate(scenario, scheme, "waveform", channels=channels)
    rate, spent = plain_loop(channels, result, csi_error)
    assert result.rate == pytest.approx(rate, abs=0.12)
    assert spent < 1.03
    assert spent > 0.97 or scheme.endswith("nrc")


def test_perfect_nrc_levels_the_gains_at_the_drives_of_these_channels():
    result = nrcal.evaluate(SCENARIO, "perfect_nrc", "monte_carlo", channels=uneven())
    assert result.interference.max() < 1e-6 * result.distortion.min()


@pytest.mark.parametrize("method", ["monte_carlo", "waveform"])
def test_rayleigh_channels_give_the_built_in_rate(method):
    scenario = nrcal.Scenario(antennas=M, users=K, csi_error=0.05, trials=1000)
    usual = nrcal.evaluate(scenario, "linear_rc", method)
    channels = rayleigh(1000) * np.sqrt(usual.hardware.path_gain)[:, None]
    own = nrcal.evaluate(scenario, "linear_rc", method, channels=channels)
    assert own.rate == pytest.approx(usual.rate, abs=4 * np.hypot(own.rate_error, usual.rate_error))
    np.testing.assert_allclose(own.hardware.path_gain, (np.abs(channels) ** 2).mean(axis=(0, 2)))
    assert own.notes == ()


def test_the_best_power_is_searched_on_these_channels():
    channels, best = uneven(100), nrcal.Scenario(antennas=M, users=K, power_control="best")
    by_hand = nrcal.sweep(SCENARIO, "power_cut_db", range(14), ["linear_csi"], ["waveform"], channels=channels)
    found = nrcal.evaluate(best, "linear_csi", "waveform", channels=channels)
    assert found.rate == pytest.approx(by_hand.rate.max(), abs=0.006)
    assert found.rate > by_hand.rate[0] + 0.1


def test_odd_channels_get_a_note():
    def notes(channels):
        return " ".join(nrcal.evaluate(SCENARIO, method="waveform", channels=channels).notes)

    backwards = nrcal.Scheme("backwards", lambda measured: nrcal.Calibration(1 / measured.factors[:, 0], np.ones(M)))
    assert "worse than no calibration" in nrcal.evaluate(SCENARIO, backwards, "waveform", channels=uneven(40)).notes[0]
    assert "no usable SNR" in notes(1e-6 * rayleigh(40))
    assert "only 5 draws" in notes(rayleigh(5))
    assert "One draw" in notes(rayleigh(40) * np.append(0.01, np.ones(39))[:, None, None])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda h: h.swapaxes(1, 2), "32 users and 4 antennas"),
        (lambda h: h[0], "its shape is"),
        (lambda h: h[:1], "at least two draws"),
        (lambda h: "file.mat", "array of numbers"),
        (lambda h: np.where(np.arange(M) == 3, np.nan, h), r"first at index \(0, 0, 3\)"),
        (lambda h: h * (np.arange(K) != 2)[:, None], "user at index 2"),
        (lambda h: h * (np.arange(M) != 7), "antenna at index 7"),
        (lambda h: h[:, [0, 1, 2, 2]], "cannot separate the users in the draw at index 0"),
    ],
)
def test_bad_channels_are_refused(change, words):
    with pytest.raises(ValueError, match=words):
        nrcal.evaluate(SCENARIO, method="waveform", channels=change(rayleigh(20)))


def test_a_formula_refuses_and_names_the_simulation():
    with pytest.raises(ValueError, match='"waveform"'):
        nrcal.evaluate(SCENARIO, channels=rayleigh(20))


def test_channels_that_change_in_place_give_a_new_result():
    channels = rayleigh(20).astype(np.complex64)
    before = nrcal.evaluate(SCENARIO, method="waveform", channels=channels).signal
    channels *= 2
    np.testing.assert_allclose(nrcal.evaluate(SCENARIO, method="waveform", channels=channels).signal, 4 * before, 1e-4)
