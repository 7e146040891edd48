"""Turning the power down, and what the rate costs."""

import numpy as np
import pytest
from scipy.stats import qmc

import nrcal
from nrcal.calibration.schemes.table import SCHEMES
from nrcal.model.streams import random_symbols

SMALL = {"antennas": 64, "users": 8}


def by_hand(scheme, back_off_db, snr_db=30, ibo_db=5, **values):
    lowered = {"snr_db": snr_db - back_off_db, "pilot_snr_db": 20 - back_off_db, "ibo_db": ibo_db + back_off_db / 2}
    scenario = nrcal.Scenario(**SMALL, **values, **lowered)
    return nrcal.evaluate(scenario, scheme)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize(
    "values",
    [{}, {"snr_db": 5}, {"snr_db": 40, "ibo_db": 0}, {"amplifier": "limiter"}, {"pilot_kind": "random"}],
    ids=str,
)
def test_the_best_back_off_is_that_of_a_search_by_hand(scheme, values):
    best = nrcal.evaluate(nrcal.Scenario(**SMALL, **values, power_control="best"), scheme)
    assert best.rate > max(by_hand(scheme, b, **values).rate for b in np.arange(0, 24, 0.5)) - 0.1


@pytest.mark.parametrize("method", ["refined", "waveform"])
def test_a_back_off_is_the_scenario_at_a_lower_snr_and_higher_ibo(method):
    best = nrcal.evaluate(nrcal.Scenario(**SMALL, power_control="best"), "polynomial_nrc", method)
    down = best.back_off_db
    same = nrcal.evaluate(
        nrcal.Scenario(**SMALL, snr_db=30 - down, pilot_snr_db=20 - down, ibo_db=5 + down / 2), "polynomial_nrc", method
    )
    assert down > 0 == same.back_off_db
    assert (best.rate, best.aclr_db, best.radiated_db + down) == pytest.approx(
        (same.rate, same.aclr_db, same.radiated_db)
    )


def test_linear_rc_turned_down_beats_the_papers_best():
    turned_down = nrcal.evaluate(nrcal.Scenario(power_control="best"), "linear_rc", "waveform")
    assert turned_down.rate > nrcal.evaluate(nrcal.Scenario(), "perfect_nrc", "waveform").rate + 0.1


@pytest.mark.parametrize("scheme", ["uncalibrated", "joint_nrc", "predistorted_nrc"])
@pytest.mark.parametrize(("amplifier", "ibo_db"), [("rapp", 2), ("saleh", 2), ("limiter", 0)])
def test_the_costs_are_those_of_an_oversampled_signal(amplifier, ibo_db, scheme):
    result = nrcal.evaluate(nrcal.Scenario(antennas=8, users=2, amplifier=amplifier, ibo_db=ibo_db, snr_db=15), scheme)
    link, draws, count = result._link, 2**10, 2**9
    frequency = np.fft.fftfreq(count, 1 / 8)  # in channel spacings
    random, shares = np.random.default_rng(0), 1 / result.hardware.uplink_gain
    streams = random.standard_normal((draws, count, 2, 2)) @ [1, 1j] * (np.abs(frequency) < 0.45)[:, None]
    # The beams fade with the channels. Sobol points cover the rare strong ones evenly.
    beams = np.sqrt(-np.log(qmc.Sobol(16, seed=0).random(draws)).reshape(draws, 2, 8) * shares[:, None])
    sent = (np.fft.ifft(streams, axis=1) @ beams).reshape(-1, 8)
    sent *= link.drive / sent.std(axis=0)
    sent = result.calibration.predistort(sent.T).T
    output = sent * (1 + link.radio.amplifier.excess_gain(np.abs(sent / link.radio.saturation) ** 2))
    spectra = np.fft.fft((output * result.hardware.tx).reshape(draws, count, 8), axis=1)
    radiated = (np.abs(spectra) ** 2).sum(axis=2).mean(axis=0) / count**2
    aclr = radiated[np.abs(frequency) < 0.45].sum() / radiated[np.abs(np.abs(frequency) - 1) < 0.45].sum() * 2
    supply = (np.abs(output) * link.radio.saturation).sum()
    assert result.aclr_db == pytest.approx(10 * np.log10(aclr), abs=0.3)
    assert result.radiated_db == pytest.approx(10 * np.log10(radiated.sum() / 8), abs=0.02)
    assert result.efficiency == pytest.approx(np.pi / 4 * (np.abs(output) ** 2).sum() / supply, rel=0.01)


@pytest.mark.parametrize("modulation", ["qpsk", "16qam", "gaussian"])
def test_radiated_power_and_efficiency_are_those_of_the_symbols_sent(modulation):
    result = nrcal.evaluate(nrcal.Scenario(antennas=64, users=1, ibo_db=0, modulation=modulation), "linear_csi")
    random, link = np.random.default_rng(0), result._link
    inputs = random_symbols(random, modulation, 20_000, 1) * random_symbols(random, "gaussian", 20_000, 64) * link.drive
    outputs = np.abs(inputs) / np.sqrt(1 + np.abs(inputs / link.radio.saturation) ** 2)
    assert result.radiated_db == pytest.approx(10 * np.log10((np.abs(outputs * link.tx) ** 2).mean()), abs=0.05)
    assert result.efficiency == pytest.approx(
        np.pi / 4 * (outputs**2).sum() / (outputs * link.radio.saturation).sum(), 0.01
    )
