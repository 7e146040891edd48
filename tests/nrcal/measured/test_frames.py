"""Radios that wander or relock between frames. Run as a script, this prints the errors over many cases."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nrcal
from nrcal.model.hardware import radio_of
from nrcal.model.precoders import AMPLIFIER_GAIN
from nrcal.model.scenario import freeze

FOLDER = Path(__file__).parents[2] / "data" / "measurements"


def gaussian(random, *shape):
    return (random.standard_normal(shape) + 1j * random.standard_normal(shape)) / np.sqrt(2)


def capture(random, tx, rx=1, noise=0.003):
    """The rows of radios with these gains in each frame, (F, M)."""
    air = np.triu(gaussian(random, tx.shape[1], tx.shape[1]), 1)
    gains = tx[:, :, None] * (air + air.T) * (rx * np.ones(tx.shape))[:, None]
    gains = gains + noise * gaussian(random, *gains.shape)
    frame, sender, receiver = np.indices(gains.shape).reshape(3, -1)
    return pd.DataFrame({"tx": sender + 1, "rx": receiver + 1, "frame": frame, "gain": gains.ravel()}).query("tx != rx")


def phases(random, *shape):
    return np.exp(2j * np.pi * random.random(shape))


def off(weights, true):
    """The relative error of each weight, apart from the common constant of each frame."""
    ratio = true / weights
    common = np.exp(np.log(np.abs(ratio)).mean(-1, keepdims=True) + 1j * np.angle(ratio.sum(-1, keepdims=True)))
    return np.abs(ratio / common - 1)


def turns(random, shape, wander_deg, relocking):
    """A quarter of the antennas relock in steps of 45° with that chance in each frame."""
    steps = random.integers(8, size=shape) * (random.random(shape) < relocking) * (np.arange(shape[1]) % 4 == 0)
    return np.exp(1j * np.radians(wander_deg * random.standard_normal(shape) + 45 * steps))


def simulated_rate(random, scenario, mismatch):
    """Zero forcing with a new channel and a new mismatch, (draws, M), in each draw. Users know their mean gain."""
    users = radio_of(freeze(scenario)).hardware
    channel = gaussian(random, len(mismatch), scenario.users, scenario.antennas)
    beams = np.linalg.pinv(channel * np.sqrt(users.uplink_gain)[:, None])
    beams /= np.sqrt((np.abs(beams) ** 2).sum(axis=(1, 2)).mean())
    heard = np.sqrt(AMPLIFIER_GAIN * users.downlink_gain)[:, None] * (channel * mismatch[:, None]) @ beams
    signal = np.abs(np.einsum("dkk->k", heard) / len(heard)) ** 2
    rest = (np.abs(heard) ** 2).sum(axis=2).mean(axis=0) - signal + 10 ** (-scenario.snr_db / 10)
    return np.log2(1 + signal / rest).mean()


def against_later_frames(seed, antennas, frames, wander_deg, relocking):
    """The rms uncertainty over the true error, and the predicted minus the simulated rate, without and with weights."""
    random, scenario = np.random.default_rng(seed), nrcal.Scenario(antennas=antennas, users=antennas // 8)
    tx = np.exp(0.3j * random.standard_normal(antennas))
    result = nrcal.calibrate(capture(random, tx * turns(random, (frames, antennas), wander_deg, relocking)))
    assert result.dead == ()
    later, rates = tx * turns(random, (400, antennas), wander_deg, relocking), result.rates(scenario)
    return (
        np.sqrt((result.uncertainty**2).mean() / (off(result.channel_weights, later) ** 2).mean()),
        rates.uncalibrated - simulated_rate(random, scenario, later),
        rates.channel_weights - simulated_rate(random, scenario, later / result.channel_weights),
    )


@pytest.mark.parametrize(
    "case", [(32, 2, 9, 0), (32, 8, 3, 0), (64, 4, 20, 0), (64, 2, 0, 1), (32, 8, 2, 0.5)], ids=str
)
def test_the_uncertainty_and_the_rates_hold_in_later_frames(case):
    ratio, *rate_errors = np.mean([against_later_frames(seed, *case) for seed in range(5)], axis=0)
    assert ratio == pytest.approx(1, abs=0.15)
    assert np.abs(rate_errors).max() < 0.35


def test_a_radio_that_relocks_is_alive_and_keeps_its_latest_state():
    result, last = (nrcal.calibrate(FOLDER / "relock.csv", where=where) for where in (None, {"frame": 2}))
    assert result.dead == ()
    assert off(result.channel_weights, last.channel_weights).max() < 0.01
    assert (result.uncertainty > 0.01).tolist() == [False, False, True, False, False, False]
    assert "relocks: 3." in " ".join(result.notes)
    assert result.rates().channel_weights < last.rates().channel_weights / 2


def test_radios_that_wander_are_as_uncertain_as_that():
    result = nrcal.calibrate(FOLDER / "wander.csv")
    each = [nrcal.calibrate(FOLDER / "wander.csv", where={"frame": f}).channel_weights for f in (1, 2, 3, 4)]
    seen = np.sqrt((off(result.channel_weights, np.array(each)) ** 2).mean())
    assert off(result.channel_weights, np.mean(each, axis=0)).max() < 0.05
    assert seen > 0.1
    assert np.sqrt((result.uncertainty**2).mean()) == pytest.approx(seen * np.sqrt(5 / 3), rel=0.1)
    assert result.rates().channel_weights < result.rates().ideal - 1


@pytest.mark.parametrize(("step", "side", "share"), list(product([1j**0.5, -1, 0.3], ["tx", "rx"], [1, 0.85])))
def test_no_weight_is_a_mean_across_a_jump_even_with_rows_missing(step, side, share):
    random = np.random.default_rng(0)
    radios = {name: phases(random, 12) * np.ones((3, 1)) for name in ("tx", "rx")}
    radios[side][0, 4] *= step
    result = nrcal.calibrate(capture(random, **radios).sample(frac=share, random_state=0))
    assert off(result.channel_weights, radios["tx"][2] / radios["rx"][2]).max() < 0.01
    assert result.antennas[result.uncertainty > 0.02].tolist() == [5]


@pytest.mark.parametrize(("silent", "dead"), [(1, ()), (3, (3,)), (4, (3,))])
def test_life_is_judged_in_each_frame(silent, dead):
    random = np.random.default_rng(0)
    tx = phases(random, 12) * np.ones((4, 1))
    true, tx[:silent, 2] = tx[0].copy(), 0
    result = nrcal.calibrate(capture(random, tx))
    assert result.dead == dead
    assert off(result.channel_weights, true[result.antennas - 1]).max() < 0.01
    assert ("only noise in some frames: 3." in " ".join(result.notes)) == (not dead)


def healthy(seed, antennas, frames, noise, unit=1):
    random = np.random.default_rng(seed)
    tx, rx = phases(random, 2, antennas)
    table = capture(random, tx * phases(random, frames, 1), rx, noise)
    return nrcal.calibrate(table.assign(gain=table.gain * unit)), tx / rx


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.integers(6, 20), st.integers(2, 6), st.sampled_from([1e-3, 0.1]), st.integers(-12, 12))
def test_healthy_frames_are_left_alone_with_any_phases_and_unit(seed, antennas, frames, noise, exponent):
    result, true = healthy(seed, antennas, frames, noise, 10.0**exponent)
    assert result.dead == ()
    assert [note for note in result.notes if "frames" in note] == [
        f"Up to {frames} frames of each measurement were combined."
    ]
    assert (off(result.channel_weights, true) < 5 * result.uncertainty).all()
    assert np.median(result.uncertainty) < noise


def test_frames_as_weak_as_their_noise_are_left_alone():
    for seed in range(4):
        assert not [note for note in healthy(seed, 24, 8, noise=1)[0].notes if "between" in note or "some" in note]


@pytest.mark.parametrize("seed", range(4))
def test_a_star_tells_a_relock_from_noise(seed):
    tx = np.ones((4, 12), complex)

    def notes():
        star = capture(np.random.default_rng(seed), tx, noise=0.02).query("tx == 1 or rx == 1")
        return " ".join(nrcal.calibrate(star).notes)

    assert "between frames" not in notes()
    tx[1, 4] = -1
    assert "relocks: 5." in notes()


def test_one_direction_is_not_death():
    table = capture(np.random.default_rng(0), np.ones((1, 8)))
    with pytest.raises(ValueError, match="no pair was measured in both directions"):
        nrcal.calibrate(table.query("tx < rx"))
    for part in (table.query("tx != 3"), table.query("rx != 3"), table.assign(gain=table.gain.where(table.tx != 3))):
        result = nrcal.calibrate(part)
        assert (result.dead, result.unmeasured, result.table().status[2]) == ((), (3,), "unmeasured")
        assert "both sending and receiving, so they are not calibrated: 3." in " ".join(result.notes)


@pytest.mark.parametrize(
    ("numbers", "missing"),
    [([1, 2, 4, 5], "3"), ([2, 3, 4, 6], "1, 5"), ([0, 1, 2, 3], ""), ([101, 102, 201, 202], "")],
)
def test_an_antenna_with_no_rows_is_named(numbers, missing):
    table, numbers = capture(np.random.default_rng(0), np.ones((1, 4))), np.array(numbers)
    notes = nrcal.calibrate(table.assign(tx=numbers[table.tx - 1], rx=numbers[table.rx - 1])).notes
    assert [note.split(": ")[1] for note in notes if "no rows" in note] == ([f"{missing}."] if missing else [])


if __name__ == "__main__":
    print("antennas, frames, wander, relocking: mean, least and most of the ratio and of both rates' errors")
    for size, count, fault in product((16, 64), (2, 4, 16), ((2, 0), (9, 0), (20, 0), (0, 1), (3, 0.3))):
        found = np.array([against_later_frames(seed, size, count, *fault) for seed in range(5)])
        print(size, count, *fault, *(summary(found, axis=0).round(2) for summary in (np.mean, np.min, np.max)))
