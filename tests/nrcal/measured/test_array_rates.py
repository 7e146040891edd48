"""Run as a script, this prints the largest errors of the rates, which docs/measurements.md reports."""

import io
import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import nrcal
from nrcal.calibration.training.simulation import Plan, send_pilots, uplink_statistics
from nrcal.cli import main
from nrcal.measured.array.capture_export import capture_csv
from nrcal.measured.array.rates import _receiver_gains
from nrcal.model.hardware import radio_of
from nrcal.model.precoding import precoder_load
from nrcal.model.scenario import freeze


def scenario_of(**values):
    return nrcal.Scenario(**{"antennas": 64, "users": 8, "estimator": "maximum_likelihood", **values})


def capture_of(scenario):
    radio = radio_of(freeze(scenario))
    capture = send_pilots(radio, Plan.of(freeze(scenario), rising=True))
    return pd.read_csv(io.BytesIO(capture_csv(capture, uplink_statistics(radio.hardware).drive)), comment="#")


def errors_of(scenario, without=()):
    """Predicted minus simulated rate: uncalibrated, with the coefficients, and with the weights."""
    result = nrcal.calibrate(capture_of(scenario).drop(columns=list(without)))
    hardware = radio_of(freeze(scenario)).hardware
    weighted = replace(hardware, rx=hardware.rx * result.channel_weights)  # as the precoder then sees the receivers
    simulated = [
        nrcal.evaluate(scenario, scheme, "waveform", hardware=radios).rate
        for scheme, radios in (("uncalibrated", hardware), ("polynomial_nrc", hardware), ("uncalibrated", weighted))
    ]
    return np.array(result.rates(scenario)[:3]) - simulated


# The allowance is about 1 dB of SINDR, which the third-order distortion and the large-array formula may cost.
@pytest.mark.parametrize(
    "values",
    [{}, {"ibo_db": 10}, {"snr_db": 0}, {"csi_error": 0.1}, {"amplifier": "saleh"}, {"theta_deg": 0, "delta2": 0.1}],
    ids=str,
)
def test_the_rates_match_the_waveform_simulation(values):
    assert np.abs(errors_of(scenario_of(**values))).max() < 0.35


@pytest.mark.parametrize("values", [{"antennas": 128, "users": 4}, {"users": 2}, {"amplifier": "saleh"}], ids=str)
def test_the_rates_match_the_waveform_simulation_with_phases_all_around_the_circle(values):
    """With few users much distortion is beamformed. It must not cancel between transmitters of unlike phase."""
    assert np.abs(errors_of(scenario_of(theta_deg=180, **values))).max() < 0.35


@pytest.mark.parametrize(
    ("values", "words"), [({"users": 1}, "With one user"), ({"pilot_kind": "constant"}, "constant amplitude")], ids=str
)
def test_a_larger_error_has_a_note_of_its_size(values, words):
    scenario = scenario_of(theta_deg=180, **values)
    (note,) = nrcal.calibrate(capture_of(scenario)).rates(scenario).notes
    assert words in note
    assert "about 1 bit/s/Hz too high" in note
    assert 0.5 < errors_of(scenario).max() < 1.5


def test_the_rates_follow_the_path_compensation():
    assert np.abs(errors_of(scenario_of(path_compensation=0))).max() < 0.35


def test_downlink_pilots_win_back_the_self_interference():
    scenario = scenario_of(users=2, downlink_pilots=True)
    result = nrcal.calibrate(capture_of(scenario))
    assert result.rates(scenario).uncalibrated > result.rates(scenario_of(users=2)).uncalibrated + 0.5
    assert np.abs(errors_of(scenario)).max() < 0.35


def test_settings_that_the_prediction_ignores_are_named():
    result = nrcal.calibrate(capture_of(scenario_of()))
    rates = result.rates(scenario_of(precoder="mr", drift_deg=5, power_cut_db=3, ofdm=True))
    assert rates[:4] == result.rates(scenario_of())[:4]
    assert "no effect" in rates.notes[0]
    assert rates.notes[0].count("“") == 4


def test_a_noisy_capture_does_not_look_perfect():
    """With amplifiers this large and order 0, the factors' errors are all that the corrections leave."""
    scenario = scenario_of(ibo_db=30, levels=1, pilot_snr_db=-15)
    rates = nrcal.calibrate(capture_of(scenario)).rates(scenario)
    assert rates.channel_weights < rates.ideal - 2
    assert np.abs(errors_of(scenario)).max() < 0.5


def test_the_operating_drives_give_back_the_receivers():
    gains = np.exp(0.4 * np.random.default_rng(0).standard_normal(64))
    found = _receiver_gains(7 * precoder_load(gains, 12).drive, 12)
    np.testing.assert_allclose(found / found[0], gains / gains[0], 1e-6)


def test_flawless_radios_reach_the_ideal_rate():
    scenario = scenario_of(delta2=0, theta_deg=0, ibo_db=40, pilot_snr_db=90)
    rates = nrcal.calibrate(capture_of(scenario)).rates(scenario)
    np.testing.assert_allclose(rates[:4], nrcal.evaluate(scenario, "uncalibrated", "waveform").rate, atol=0.05)


def test_the_files_units_and_the_scenarios_own_array_change_nothing():
    table = capture_of(scenario_of())
    other_units = table.assign(drive=table.drive * 50, operating_drive=table.operating_drive * 50, re=table.re / 9)
    rates = nrcal.calibrate(other_units.assign(im=table.im / 9)).rates(nrcal.Scenario(users=8, ibo_db=0, antennas=9))
    np.testing.assert_allclose(rates[:4], nrcal.calibrate(table).rates(scenario_of())[:4], atol=1e-3)


@pytest.mark.parametrize(
    ("values", "change", "reason"),
    [
        ({"antennas": 16, "users": 2}, None, "at least 32 antennas"),
        ({"users": 40}, None, "can hardly be inferred"),
        ({"levels": 1}, None, "no compression or distortion"),
        ({"ibo_db": 1}, None, "dB into compression"),
        ({"amplifier": "limiter"}, None, "sharp knee"),
        ({"pilot_snr_db": -5}, None, "curves are uncertain"),
        ({}, lambda table: table.drop(columns="operating_drive"), "no operating_drive"),
        ({}, lambda table: table.assign(operating_drive=table.operating_drive * 4), "above the top level"),
        ({"levels": 1}, lambda table: table.query("tx == 1 or rx == 1"), "no redundancy"),
    ],
)
def test_a_rough_prediction_says_why(values, change, reason):
    table = capture_of(scenario := scenario_of(**values))
    rates = nrcal.calibrate(change(table) if change else table).rates(scenario)
    assert reason in rates.notes[-1]
    assert np.isfinite(rates[:4]).all()


@pytest.mark.parametrize("values", [{}, {"ibo_db": 8}, {"ibo_db": 10}, {"ibo_db": 20}, {"amplifier": "saleh"}], ids=str)
def test_a_sound_prediction_has_no_note(values):
    assert nrcal.calibrate(capture_of(scenario := scenario_of(**values))).rates(scenario).notes == ()


def test_a_small_array_serves_fewer_users_or_none():
    table = capture_of(scenario_of(antennas=8, users=2))
    rates = nrcal.calibrate(table).rates()
    assert rates.users == 6
    assert "K = 6, not 20" in rates.notes[0]
    with pytest.raises(ValueError, match="at least 3 live antennas"):
        nrcal.calibrate(table.query("tx < 3 and rx < 3")).rates()


def test_the_command_prints_the_rates(tmp_path, capsys):
    table, path = capture_of(scenario_of(antennas=32)), str(tmp_path / "capture.csv")
    table.to_csv(path, index=False)
    rates = nrcal.calibrate(path).rates()
    assert main(["calibrate", path]) == 0
    printed = capsys.readouterr().out
    assert re.findall(r"([\d.]+) bit/s/Hz per user", printed) == [f"{rate:.2f}" for rate in rates[:4]]
    assert rates.assumptions in printed
    assert main(["calibrate", path, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["rates"] == rates._asdict() | {"notes": list(rates.notes)}
    table.query("tx < 3 and rx < 3").to_csv(path, index=False)
    assert main(["calibrate", path]) == 0
    assert "There are no rates" in capsys.readouterr().out


_REPORTED = [
    {},
    {"antennas": 256, "users": 20},
    {"antennas": 16, "users": 4},
    {"antennas": 256, "users": 4},
    {"users": 2},
    {"users": 1},
    {"downlink_pilots": True},
    {"users": 2, "downlink_pilots": True},
    {"users": 1, "downlink_pilots": True},
    {"path_compensation": 0},
    {"ibo_db": 10},
    {"ibo_db": 0},
    {"amplifier": "saleh"},
    {"smoothness": 2},
    {"amplifier": "limiter"},
    {"ibo_db": 10, "pilot_snr_db": -10},
    {"pilot_kind": "constant"},
    {"levels": 1},
]

if __name__ == "__main__":
    for values, without in [*((values, []) for values in _REPORTED), ({}, ["operating_drive"])]:
        errors = np.array([errors_of(scenario_of(**values, theta_deg=180, seed=seed), without) for seed in range(5)])
        print(values, "without", without, errors[np.abs(errors).argmax(axis=0), range(3)].round(2))
