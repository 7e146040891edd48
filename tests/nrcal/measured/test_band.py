"""A capture with subcarriers, of which some may hold only noise, and one whose antennas have names."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nrcal
from nrcal.cli import main
from nrcal.measured.array import calibration
from nrcal.measured.array.capture_file import read_capture
from nrcal.model.scenario import DEFAULTS
from nrcal.views.frame import Frame, last_frame
from nrcal.views.pages.own_array import draw
from nrcal.views.scene import Scene


def band(seed=0, antennas=12, levels=1, snr_db=30, sizes=(1,) * 6, star=False, noise=1):
    """`sizes` and `noise` scale each subcarrier's signal and noise. Every link fades on its own."""
    random, drive = np.random.default_rng(seed), np.linspace(1, 0.3, levels)[::-1]

    def normal(*shape):
        return random.standard_normal((*shape, 2)) @ [1, 1j] / np.sqrt(2)

    t, r = np.exp(0.3 * normal(2, antennas, 1, 1, 1))
    h = normal(antennas, antennas, 1, len(sizes)) / np.sqrt(2)
    gain = t * (h + h.swapaxes(0, 1)) * r.swapaxes(0, 1) * sizes / np.sqrt(1 + 0.2 * drive[:, None] ** 2)
    gain += 10 ** (-snr_db / 20) * normal(*gain.shape) * noise
    if star:
        gain[1:, 1:] = 0
    return {"gain": gain, "drive": drive, "subcarrier": np.arange(len(sizes))}


def test_guard_subcarriers_change_nothing(data):
    path = data / "measurements" / "guard_bins.npz"
    found = nrcal.calibrate(path)
    with np.load(path) as file:
        without = nrcal.calibrate({"gain": file["gain"][:, :, 2:15], "subcarrier": np.arange(2, 15)})
    assert (found.noise_subcarriers, found.dead) == ((0, 1, 15), ())
    assert found.rates().channel_weights == pytest.approx(5.53, abs=0.005)
    pd.testing.assert_frame_equal(found.table(), without.table())
    assert "only noise, as guard and DC subcarriers do: 0, 1, 15. They are set aside" in found.notes[0]
    assert found.notes[1:] == without.notes


def test_without_repairs_they_are_named_and_kept(data):
    found = nrcal.calibrate(data / "measurements" / "guard_bins.npz", repair=False)
    assert (len(found.subcarriers), found.noise_subcarriers) == (16, ())
    assert "0, 1, 15. They are kept" in found.notes[0]


SHAPES = {"seed": st.integers(0, 999), "antennas": st.sampled_from([4, 8, 16]), "levels": st.sampled_from([1, 3])}


@settings(max_examples=15, deadline=None, derandomize=True)
@given(**SHAPES, star=st.booleans(), guards=st.sets(st.integers(0, 5), min_size=1, max_size=4), unit=st.floats(-9, 9))
def test_noise_is_found_anywhere_and_in_any_unit(seed, antennas, levels, star, guards, unit):
    capture = band(seed, antennas, levels, 35, [key not in guards for key in range(6)], star)
    found = nrcal.calibrate(capture | {"gain": capture["gain"] * 10**unit})
    assert found.subcarriers.keys() == set(range(6)) - guards


@settings(max_examples=15, deadline=None, derandomize=True)
@given(**SHAPES, star=st.booleans(), snr_db=st.sampled_from([0, 5, 10, 30, 200]))
def test_a_healthy_band_is_left_alone_however_noisy(seed, antennas, levels, star, snr_db):
    assert nrcal.calibrate(band(seed, antennas, levels, snr_db, star=star)).noise_subcarriers == ()


def test_it_is_the_signal_that_counts_and_not_the_power():
    capture = band(snr_db=50, sizes=[0.02, 1, 0, 1, 1, 1], noise=np.array([1, 1, 1000, 1, 1, 1]))
    assert nrcal.calibrate(capture).noise_subcarriers == (2,)


def test_a_dead_antenna_does_not_pass_for_a_guard():
    capture = band(sizes=[0, 1, 1, 1])
    capture["gain"][4] = band(1, sizes=[0] * 4)["gain"][4]
    found = nrcal.calibrate(capture)
    assert (found.dead, found.noise_subcarriers) == ((5,), (0,))
    assert found.in_words().startswith("11 live antennas on 3 subcarriers")


def test_the_band_leads_and_not_its_poor_first_subcarrier(tmp_path, capsys):
    np.savez(path := tmp_path / "band.npz", **band(sizes=[0.1, 1, 1, 1, 0]))
    found = nrcal.calibrate(path)
    each = [nrcal.calibrate(path, where={"subcarrier": key}).rates().channel_weights for key in range(4)]
    assert found.rates().channel_weights == pytest.approx(np.mean(each))
    assert np.mean(each) > each[0] + 0.5
    main(["calibrate", str(path), "--json"])
    report = json.loads(capsys.readouterr().out)
    assert report["rates"]["channel_weights"] == pytest.approx(np.mean(each))
    assert [one["rates"]["channel_weights"] for one in report["subcarriers"].values()] == pytest.approx(each)
    assert report["band"]["noise_subcarriers"] == [4]
    assert report["band"]["residual_db"] < report["residual_db"] - 15
    assert all(note.startswith("Subcarrier 0: ") for note in found.notes if "uncertain by" in note)
    frame = last_frame(draw(Scene(DEFAULTS, array=read_capture(path))))
    assert f"<b>{np.mean(each):.2f}</b>" in frame.html
    assert frame.charts[0].series[1].y == pytest.approx([one.residual_db for one in found.subcarriers.values()])


def test_a_large_capture_is_worked_on_after_the_first_frame_and_surveyed_only_once(monkeypatch):
    capture = band(levels=3, sizes=[1] * 12)
    expected, array = nrcal.calibrate(capture, order=1), read_capture(capture)
    calibration.calibrate_array(array, 2, 4)
    array = pickle.loads(pickle.dumps(array))  # as a large upload comes from its own process
    monkeypatch.delattr(calibration, "survey_of")
    before = last_frame(draw(Scene(DEFAULTS, array=array)))
    scene = Scene(DEFAULTS._replace(order=1), array=array)
    first, *between, last = draw(scene)
    assert isinstance(first, Frame) and not first.is_coarse
    assert "last result is shown" in first.html and "<button" not in first.html
    assert np.array_equal(first.charts[1].series[0].y, before.charts[1].series[0].y)
    assert len(between) == 2 * 12  # a pause after each subcarrier's calibration, and after its rates
    assert last.charts[1].series[0].y == pytest.approx(abs(expected.curves(np.linspace(0, 1, 49))[0]))
    assert len(list(draw(scene._replace(settings=scene.settings._replace(antennas=50))))) == 1
    assert len(list(draw(scene._replace(settings=scene.settings._replace(snr_db=5))))) == 2 + 12


def rows(names, rx_names=None):
    gain = band(sizes=[1])["gain"][:, :, 0, 0]
    gain[2] *= 1e-3
    tx, rx = np.nonzero(1 - np.eye(12))
    ends = {"tx": np.array(names, object)[tx], "rx": np.array(rx_names or names, object)[rx]}
    return pd.DataFrame(ends | {"re": gain[tx, rx].real, "im": gain[tx, rx].imag})


@pytest.mark.parametrize(
    ("names", "dead"),
    [
        ([f"A{n:02}" for n in range(1, 13)], 3),
        ([f"ant {n}" for n in range(0, 120, 10)], 20),
        ([f"{n}{side}" for n in range(7, 13) for side in "HV"], 3),
    ],
)
def test_antennas_may_have_names(names, dead, tmp_path):
    rows(names).sample(frac=1, random_state=0).to_csv(path := tmp_path / "named.csv", index=False)
    found, numbered = nrcal.calibrate(path), nrcal.calibrate(rows(list(range(1, 13))))
    assert found.channel_weights == pytest.approx(numbered.channel_weights)
    assert found.dead == (dead,)
    assert found.table()["name"].tolist() == list(found.summary()["names"].values()) == names
    assert f"Their names are: {names[2]}." in " ".join(found.notes)
    assert last_frame(draw(Scene(DEFAULTS, array=read_capture(path)))).charts[0].title.endswith(names[0])


def test_tx3_and_rx3_are_one_antenna():
    assert nrcal.calibrate(rows(*([f"{side}{n}" for n in range(1, 13)] for side in ("TX", "RX")))).dead == (3,)


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        ([*range(11), "l1"], "'l1', which is not a usable number"),
        ([*"ABCDEFGHIJK", 12], "other antennas have names"),
        ([*"ABCDEFGHIJK", ""], "must each name an antenna"),
        ([*"ABCDEFGHIJK", "=A1"], "must each name an antenna"),
    ],
)
def test_a_slip_is_not_taken_for_a_name(names, cause):
    with pytest.raises(ValueError, match=cause):
        nrcal.calibrate(rows(names))


def test_empty_subcarriers_of_own_channels_are_named(data):
    channels = np.load(data / "measurements" / "channels_null_bins.npy")
    link = nrcal.Scenario(antennas=8, users=2), "linear_csi", "waveform"
    with pytest.raises(ValueError, match="subcarriers at index 0, 8 are empty"):
        nrcal.evaluate(*link, channels=channels)
    assert nrcal.evaluate(*link, channels=np.delete(channels, [0, 8], 1)).rate == pytest.approx(7.43, abs=0.01)
