"""Coupling that decays with distance, frames and subcarriers."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares

import nrcal
from nrcal.calibration.training.likelihood import likeliest_factors


def panel(seed, snr_db, shape=(5, 20), more=()):
    """The true factors, the noise-free links and the noisy ones, with a neighbour at that SNR."""
    random, places = np.random.default_rng(seed), np.indices(shape).reshape(2, -1)
    distance = np.hypot(*(places[:, :, None] - places[:, None])) + np.eye(places.shape[1])
    coupling = np.triu(distance**-1.85 * np.exp(2j * np.pi * random.random(distance.shape)), 1)
    t, r = np.exp(0.1 * random.standard_normal((2, len(distance))) + 2j * np.pi * random.random((2, len(distance))))
    links = t[:, None] * (coupling + coupling.T) * r
    noise = 10 ** (-snr_db / 20) * random.standard_normal((*links.shape, *more, 2)) @ [1, 1j] / np.sqrt(2)
    return t / r, links, links.reshape(*links.shape, *[1] * len(more)) + noise


def errors(found, true):
    ratio = found / true
    return np.abs(ratio / ratio.mean() - 1) ** 2


def test_maximum_likelihood_is_within_3_db_of_the_bound_and_knows_its_error():
    squares, bounds, claimed = [], [], []
    for seed in range(20):
        true, links, noisy = panel(seed, 30)
        result, strength = nrcal.calibrate({"gain": noisy}), np.abs(links) ** 2
        weights = strength * strength.T / (strength + strength.T + np.eye(100))
        # The Laplacian's pseudo-inverse. `pinv` would sometimes invert the rounding in its null space.
        inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / 100) - 1 / 100
        bounds.append(1e-3 * inverse.diagonal())
        squares.append(errors(result.channel_weights, true))
        claimed.append(result.uncertainty**2)
    assert 0.5 < np.mean(squares) / np.mean(bounds) < 2
    assert 0.5 < np.mean(claimed) / np.mean(squares) < 1.5


def test_a_general_solver_finds_the_same_optimum():
    true, _, noisy = panel(0, 25, (2, 4))
    noisy, upper = noisy * (1 - np.eye(8)), np.triu_indices(8, 1)

    def misses(values):
        f = np.r_[true[0], values.view(complex)]
        left = ((noisy * f - noisy.T * f[:, None]) / np.hypot(np.abs(f), np.abs(f)[:, None]))[upper]
        return left.view(float)

    best = np.r_[true[0], least_squares(misses, true[1:].view(float)).x.view(complex)]
    assert errors(likeliest_factors(noisy, np.ones(8)), best).max() < 1e-4


@pytest.mark.parametrize("levels", [(), (3,)])
def test_only_the_dead_antennas_of_a_noisy_panel_are_called_dead(levels):
    _, links, noisy = panel(1, 20, (8, 8), levels)
    signal = links.reshape(*links.shape, *[1] * len(levels))
    noisy[10] -= signal[10]
    noisy[np.arange(64) != 10, 40] -= signal[np.arange(64) != 10, 40]
    assert nrcal.calibrate({"gain": noisy, "drive": np.arange(1, 1 + sum(levels or [1]))}).dead == (11, 41)


def test_each_subcarrier_has_its_own_result():
    (first, _, one), (second, _, other) = panel(0, 60, (3, 3)), panel(1, 60, (3, 3))
    capture = {"gain": np.stack([one, 0 * one, other], axis=2)}
    with pytest.raises(ValueError, match="drive, subcarrier or frame"):
        nrcal.calibrate(capture)
    result = nrcal.calibrate(capture | {"subcarrier": [-1, 0, 1]})
    assert errors(result.subcarriers[-1].channel_weights, first).max() < 1e-4
    assert errors(result.subcarriers[1].channel_weights, second).max() < 1e-4
    assert result.table().subcarrier.tolist() == [-1] * 9 + [1] * 9
    assert "no result: 0." in " ".join(result.notes)


@pytest.mark.parametrize("drift_deg", [0, 6])
def test_frames_are_averaged_whatever_the_channel_does_and_drift_is_named(drift_deg):
    true, _, noisy = panel(0, 35, (3, 4), (8,))
    random = np.random.default_rng(5)
    turns = random.random((12, 12, 8))
    noisy *= np.exp(2j * np.pi * (turns + turns.swapaxes(0, 1)))
    drift = np.exp(1j * np.radians(drift_deg) * random.standard_normal((12, 1, 1)) * np.linspace(0, 1, 8))
    noisy *= drift
    capture = {"gain": noisy, "frame": np.arange(8)}
    result, alone = nrcal.calibrate(capture), nrcal.calibrate(capture, where={"frame": 0})
    assert ("drift between frames" in " ".join(result.notes)) == bool(drift_deg)
    on_average = true * drift.mean(axis=(1, 2))  # the first frame has not drifted yet
    assert errors(result.channel_weights, on_average).mean() < errors(alone.channel_weights, true).mean() / 3


def test_a_dead_transmitter_takes_no_neighbour_with_it():
    for seed in range(10):
        _, links, noisy = panel(seed, 40, (1, 16))
        noisy[0] -= links[0]
        assert nrcal.calibrate({"gain": noisy}).dead == (1,)


def test_a_level_at_which_a_transmitter_trips_is_left_out():
    true, links, noisy = panel(0, 60, (2, 4), (4,))
    noisy[2, :, 3] -= links[2]
    result = nrcal.calibrate({"gain": noisy, "drive": [1, 2, 3, 4]})
    assert errors(result.curves([2.5])[:, 0], true).max() < 1e-4
    assert "collapse at a high level, which is left out: 3." in " ".join(result.notes)


def compressing(snr_db=50):
    """A capture at five levels of amplifiers that compress, with its noise, and the levels."""
    levels = 0.8 * np.arange(1, 6)
    _, links, noisy = panel(0, snr_db, (4, 4), (5,))
    return links[..., None] / np.sqrt(1 + (levels / 4) ** 2) + (noisy - links[..., None]) / levels, levels


DRIFT_DEG = 5 * np.random.default_rng(1).standard_normal((16, 5))  # by antenna and level


def test_drift_of_the_transmitters_between_levels_is_named_and_widens_the_uncertainty():
    gains, levels = compressing()
    steady, drifting = (
        nrcal.calibrate({"gain": gains * turns, "drive": levels})
        for turns in (1, np.exp(1j * np.radians(DRIFT_DEG))[:, None])
    )
    assert "transmitters drift between levels" in " ".join(drifting.notes)
    assert "swapped" not in " ".join(drifting.notes)
    assert np.median(drifting.uncertainty) > 3 * np.median(steady.uncertainty)


def test_drift_of_the_receivers_between_levels_is_named_with_its_size():
    gains, levels = compressing()
    notes = " ".join(nrcal.calibrate({"gain": gains * np.exp(1j * np.radians(DRIFT_DEG)), "drive": levels}).notes)
    assert "swapped" not in notes
    # A turn that all levels or all receivers share cannot be seen.
    visible = DRIFT_DEG - DRIFT_DEG.mean(axis=0) - DRIFT_DEG.mean(axis=1, keepdims=True) + DRIFT_DEG.mean()
    (stated,) = re.findall(r"the receivers turn by ([\d.]+)°", notes)
    assert float(stated) == pytest.approx(visible.std(), rel=0.2)


@pytest.mark.parametrize("snr_db", [15, 30, 80])
def test_noise_is_not_taken_for_drift(snr_db):
    gains, levels = compressing(snr_db)
    assert "drift" not in " ".join(nrcal.calibrate({"gain": gains, "drive": levels}).notes)


@pytest.mark.parametrize("operating", [4, 6])
def test_a_drive_beyond_the_top_level_is_named(operating):
    gains, levels = compressing()
    tx, rx, level = np.indices(gains.shape).reshape(3, -1)
    table = {"tx": tx, "rx": rx, "drive": levels[level], "gain": gains.ravel(), "operating_drive": operating + 0 * tx}
    result = nrcal.calibrate(pd.DataFrame(table).query("tx != rx"))
    assert ("extrapolated" in " ".join(result.notes)) == (operating > 4)
