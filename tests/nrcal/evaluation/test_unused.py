"""What changes nothing, or means something else than it seems to, is named in a note."""

import copy
import dataclasses
import pickle

import numpy as np
import pytest

import nrcal
from nrcal.cli import main

SMALL = {"antennas": 16, "users": 2}
CURVE = nrcal.amplifier_from(lambda a: a / (1 + a**6) ** (1 / 6))


def rayleigh(*shape):
    return 0.1 * np.random.default_rng(0).standard_normal((*shape, 2, 16, 2)) @ [1, 1j] / np.sqrt(2)


def notes_on(channels, **values):
    return " ".join(
        nrcal.evaluate(nrcal.Scenario(**SMALL, **values), "linear_csi", "waveform", channels=channels).notes
    )


@pytest.mark.parametrize("copied", [lambda one: one, copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one))])
def test_assigning_a_curve_selects_it(copied):
    scenario = copied(nrcal.Scenario())
    scenario.measured_amplifier = CURVE
    assert nrcal.evaluate(scenario).rate == nrcal.evaluate(nrcal.Scenario(measured_amplifier=CURVE)).rate
    assert nrcal.evaluate(scenario).rate != nrcal.evaluate(nrcal.Scenario()).rate


def test_a_curve_beside_another_amplifier_is_said_to_be_unused(tmp_path):
    scenario = nrcal.Scenario()
    scenario.param.update(amplifier="rapp", measured_amplifier=CURVE)
    nrcal.save_scenario(scenario, tmp_path / "s.json")
    for one in (scenario, nrcal.load_scenario(tmp_path / "s.json")):
        assert one.amplifier == "rapp"
        assert nrcal.evaluate(one).notes[0].startswith("measured_amplifier is not used")
        assert "measured_amplifier is not used" in " ".join(nrcal.pattern(one).notes)
        with pytest.warns(UserWarning, match="measured_amplifier is not used"):
            nrcal.rate_split(one)


@pytest.mark.parametrize(
    ("name", "values", "arguments"),
    [
        ("smoothness", {"amplifier": "saleh", "smoothness": 3}, {}),
        ("trials", {}, {"trials": 50}),
        ("trials", {"trials": 50}, {"method": "waveform", "channels": rayleigh(30)}),
        ("delta2", {"delta2": 0.1}, {"hardware": nrcal.evaluate(nrcal.Scenario(**SMALL)).hardware}),
        ("precoder", {"precoder": "mr"}, {"method": "waveform", "precoder": np.linalg.pinv}),
    ],
)
def test_an_overridden_value_is_named(name, values, arguments):
    assert nrcal.evaluate(nrcal.Scenario(**SMALL, **values), **arguments).notes[0].startswith(f"{name} is not used")


def test_values_that_act_get_no_note():
    scenario = nrcal.Scenario(**SMALL, smoothness=3, delta2=0.1, precoder="mr")
    for arguments in ({"trials": 50}, {"trials": 25, "channels": rayleigh(30)}):
        assert "not used" not in " ".join(nrcal.evaluate(scenario, method="waveform", **arguments).notes)


@pytest.mark.parametrize(
    ("name", "values", "arguments"),
    [
        ("smoothness", {"amplifier": "saleh"}, {}),
        ("trials", {}, {}),
        ("trials", {}, {"methods": "waveform", "channels": rayleigh(30)}),
        ("order", {}, {"draws": 2}),
        ("min_aclr_db", {}, {}),
    ],
)
def test_a_swept_parameter_without_effect_is_named(name, values, arguments):
    grid = {name: [2, 4], "ibo_db": [3, 6]}
    table = nrcal.sweep(nrcal.Scenario(**SMALL, **values), grid, schemes=["uncalibrated", "linear_rc"], **arguments)
    assert table.note.str.contains(f"{name} has no effect").all()
    assert not table.note.str.contains("ibo_db has no effect").any()


def test_a_parameter_that_moves_one_scheme_or_has_one_value_is_not_named():
    grid = {"order": [1, 3], "ibo_db": [3, 3]}
    table = nrcal.sweep(nrcal.Scenario(**SMALL), grid, schemes=["uncalibrated", "polynomial_nrc"])
    assert not table.note.str.contains("no effect").any()


def test_the_command_names_it_too(tmp_path, capsys):
    flags = "--antennas 16 --users 2 --schemes linear_rc --vary order=1,2 --vary ibo_db=3,6 --draws 2"
    assert main(["sweep", *flags.split(), "--out", str(tmp_path / "s.csv")]) == 0
    said = capsys.readouterr().err
    assert "order has no effect" in said
    assert "ibo_db has no effect" not in said


@pytest.mark.parametrize(("scale", "ratio"), [(1, None), (0.1, "2.1"), (100, "2.1e-06")])
def test_the_estimate_error_is_put_against_the_users_own_channels(scale, ratio):
    channels = rayleigh(100)
    channels *= scale * np.sqrt(0.0095 / (np.abs(channels) ** 2).mean(axis=(0, 2), keepdims=True))
    notes = notes_on(channels, csi_error=0.02)
    assert f"error has {ratio} times the power" in notes if ratio else "estimate error" not in notes
    assert "estimate error" not in notes_on(channels)


def test_path_gains_that_change_between_draws_are_named():
    shadowing = 10 ** (np.random.default_rng(1).normal(0, 6, (200, 2, 1)) / 20)
    assert "change from draw to draw, by 6 dB" in notes_on(rayleigh(200) * shadowing)
    assert "draw to draw" not in notes_on(rayleigh(200))


def test_empty_subcarriers_are_named():
    channels = rayleigh(20, 8)
    assert "subcarriers" not in notes_on(channels)
    channels[:, [0, 4]] *= 0.01
    assert "subcarriers at index 0, 4 are nearly empty" in notes_on(channels)
    channels[:, 4] = 0
    with pytest.raises(ValueError, match="subcarriers at index 4 are empty"):
        notes_on(channels)


@pytest.mark.parametrize("scheme", ["argos", "linear_csi", "joint_nrc", "predistorted_nrc"])
def test_a_power_cut_weakens_the_pilots_against_the_same_noise(scheme):
    cut = nrcal.Scenario(coupling_decay=3.7, power_cut_db=9)
    same = nrcal.Scenario(coupling_decay=3.7, snr_db=21, ibo_db=9.5, pilot_snr_db=11)
    assert nrcal.evaluate(cut, scheme).rate == pytest.approx(nrcal.evaluate(same, scheme).rate, abs=1e-6)
    if scheme == "linear_csi":
        assert nrcal.sweep(cut, "snr_db", [30], scheme, draws=12).rate[0] == pytest.approx(6.1, abs=0.05)


def test_hardware_in_other_units_is_named():
    drawn = nrcal.evaluate(nrcal.Scenario(**SMALL)).hardware
    scaled = dataclasses.replace(drawn, rx=10 * drawn.rx)
    assert "rx gains lie around +19 dB" in nrcal.evaluate(nrcal.Scenario(**SMALL), hardware=scaled).notes[0]
    assert "gains lie" not in " ".join(nrcal.evaluate(nrcal.Scenario(**SMALL), hardware=drawn).notes)
