import numpy as np
import pandas as pd
import pytest

import nrcal
from nrcal.calibration.training.estimation import estimate_mismatch
from nrcal.calibration.training.simulation import Plan, send_pilots, train
from nrcal.cli import main
from nrcal.measured.array.capture_export import capture_npz
from nrcal.model.hardware import radio_of
from nrcal.model.scenario import DEFAULTS, changed

SMALL = {"antennas": 64, "users": 8}


def test_its_lead_at_the_defaults():
    schemes = ["perfect_nrc", "joint_nrc", "predistorted_nrc"]
    perfect, joint, predistorted = nrcal.sweep(nrcal.Scenario(trials=40), "seed", [0], schemes, "waveform", 12).rate
    assert predistorted >= max(perfect + 2.3, joint + 1)


@pytest.mark.parametrize("ibo_db", [0, 2.5, 7.5, 15])
def test_it_is_never_far_behind_joint_nrc(ibo_db):
    scenario, schemes = nrcal.Scenario(ibo_db=ibo_db), ["joint_nrc", "predistorted_nrc"]
    rates = nrcal.sweep(scenario, "snr_db", range(0, 41, 10), schemes, draws=3).rate.to_numpy()
    assert (rates[::2] - rates[1::2]).max() < 0.1


@pytest.mark.parametrize("users", [1, 2])
@pytest.mark.parametrize("modulation", ["gaussian", "16qam", "qpsk"])
def test_it_leaves_room_for_the_swinging_power_of_few_users(users, modulation):
    scenario = nrcal.Scenario(antennas=64, users=users, modulation=modulation, snr_db=40, trials=400)
    joint, predistorted = (nrcal.evaluate(scenario, s, "waveform").rate for s in ("joint_nrc", "predistorted_nrc"))
    assert predistorted > joint + 2


def test_a_steady_alphabet_needs_less_room():
    scenario = {"antennas": 64, "users": 1, "snr_db": 40}
    gaussian, qpsk = (
        nrcal.evaluate(nrcal.Scenario(**scenario, modulation=m), "predistorted_nrc") for m in ("gaussian", "qpsk")
    )
    assert qpsk.radiated_db > gaussian.radiated_db + 2


@pytest.mark.parametrize("amplifier", ["rapp", "saleh", "limiter", "measured"])
@pytest.mark.parametrize("snr_db", [0, 40])
def test_the_public_chain_keeps_the_power_limit_and_radiates_what_is_reported(amplifier, snr_db, data):
    curve = nrcal.fit_amplifier(data / "measurements/ok_bench.csv").amplifier
    scenario = nrcal.Scenario(**SMALL, amplifier=amplifier, measured_amplifier=curve, snr_db=snr_db)
    result = nrcal.evaluate(scenario, "predistorted_nrc")
    hardware, calibration, random = result.hardware, result.calibration, np.random.default_rng(0)
    air = np.sqrt(hardware.path_gain / 2)[:, None] * (random.standard_normal((400, 8, 64, 2)) @ [1, 1j])
    estimates = hardware.user_tx[:, None] * air * hardware.rx * calibration.channel_weights
    precoded = np.hstack(np.linalg.pinv(estimates) @ (random.standard_normal((400, 8, 16, 2)) @ [1, 1j]))
    inputs = calibration.predistort(calibration.coefficients[:, None] * precoded / precoded.std())
    assert np.mean(np.abs(inputs) ** 2) < 1.02
    radio = result._link.radio
    output = inputs * (1 + radio.amplifier.excess_gain(np.abs(inputs / radio.saturation[:, None]) ** 2))
    assert 10 * np.log10(np.mean(np.abs(hardware.tx[:, None] * output) ** 2)) == pytest.approx(
        result.radiated_db, abs=0.2
    )
    assert result.rate > nrcal.evaluate(scenario, "joint_nrc").rate + (0.5 if snr_db else -0.1)


def test_other_schemes_predistort_nothing():
    samples = np.arange(64 * 3).reshape(64, 3) * 1j
    calibration = nrcal.evaluate(nrcal.Scenario(**SMALL), "joint_nrc").calibration
    np.testing.assert_array_equal(calibration.predistort(samples), samples)
    with pytest.raises(ValueError, match=r"shape \(64, n\)"):
        calibration.predistort(samples.T)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"levels": 1}, "nothing is predistorted"),
        ({"pilots": 1}, "With Q = 1"),
        ({"pilot_snr_db": -5}, "Pilot noise"),
        ({"ibo_db": 0, "amplifier": "limiter"}, "guesses the curve"),
    ],
)
def test_poor_training_degrades_it_with_a_note(values, words):
    good, poor = (nrcal.evaluate(nrcal.Scenario(**SMALL, **changes), "predistorted_nrc") for changes in ({}, values))
    assert not good.notes
    assert words in " ".join(poor.notes)
    assert nrcal.evaluate(nrcal.Scenario(**SMALL, **values)).rate < poor.rate < good.rate


@pytest.mark.parametrize("values", [{}, {"amplifier": "saleh"}, {"users": 8, "ibo_db": 2, "snr_db": 40}], ids=str)
def test_every_method_sees_the_pair(values):
    scenario = nrcal.Scenario(**values)
    formula, waveform, paper, sampled = (
        nrcal.evaluate(scenario, "predistorted_nrc", m).rate for m in ("refined", "waveform", "prop1", "monte_carlo")
    )
    assert formula == pytest.approx(waveform, abs=0.3)
    assert min(paper, sampled) > waveform - 0.5  # an amplifier alone would give far less


def test_the_exported_tables_straighten_the_true_amplifiers(tmp_path):
    settings = changed(DEFAULTS, antennas=16, users=2, pilot_kind="constant", amplifier="saleh", pilot_snr_db=50)
    radio = radio_of(settings)
    (tmp_path / "own.npz").write_bytes(capture_npz(send_pilots(radio, Plan.of(settings, True)), np.ones(16)))
    assert main(["calibrate", str(tmp_path / "own.npz"), "--predistortion", str(tmp_path / "tables.csv")]) == 0
    table = pd.read_csv(tmp_path / "tables.csv").query("not extrapolated")
    gain, m = (table.gain_re + 1j * table.gain_im).to_numpy(), table.antenna.to_numpy() - 1
    pair = gain * (
        1 + radio.amplifier.excess_gain(np.abs(table.amplitude.to_numpy() * gain / radio.saturation[m]) ** 2)
    )
    left = pair * (radio.hardware.tx / radio.hardware.rx)[m] / (table.weight_re + 1j * table.weight_im).to_numpy()
    assert np.std(left / left.mean()) < 0.01 < np.std(gain) / 5


@pytest.mark.parametrize("values", [{}, {"pilot_kind": "random", "coupling_decay": 2}, {"levels": 1}], ids=str)
@pytest.mark.parametrize("rising", [False, True])
def test_simulated_training_equals_the_estimate_from_its_capture(values, rising):
    settings = changed(DEFAULTS, **SMALL, **values)
    radio, plan = radio_of(settings), Plan.of(settings, rising)
    short, long = train(radio, plan), estimate_mismatch(send_pilots(radio, plan))
    np.testing.assert_allclose(short.factors, long.factors, rtol=1e-4)
    np.testing.assert_allclose(short.against_first, long.against_first, rtol=1e-4)
