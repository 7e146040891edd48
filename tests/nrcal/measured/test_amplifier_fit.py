import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nrcal
from nrcal.cli import main
from nrcal.model.amplifier import Saleh

HEADER = "I_in,Q_in,I_out,Q_out"


def parts(*signals):
    return [part for signal in signals for part in (signal.real, signal.imag)]


@settings(max_examples=12)
@given(delay=st.floats(-60, 60), degrees=st.floats(-170, 170), gain_db=st.floats(-40, 40))
def test_delay_gain_phase_and_curve_are_recovered(amplifier_capture, write_table, delay, degrees, gain_db):
    signals = amplifier_capture(delay, 10 ** (gain_db / 20) * np.exp(1j * np.radians(degrees)))
    fit = nrcal.fit_amplifier(write_table("both.csv", HEADER, *parts(*signals)))
    assert fit.delay_samples == pytest.approx(delay, abs=0.02)
    assert fit.gain_db == pytest.approx(gain_db, abs=0.15)
    assert fit.phase_deg == pytest.approx(degrees, abs=2)
    assert fit.nmse_db < -35
    assert fit.saturation == pytest.approx(0.5 / np.sqrt(1.1517), rel=0.02)
    drives = np.array([0.3, 0.6])
    np.testing.assert_allclose(fit.amplifier.bussgang(drives)[0], Saleh().bussgang(drives)[0], atol=0.035)


def test_the_fit_is_as_good_as_a_polynomial_where_memory_remains(amplifier_capture, write_table):
    sent, received = amplifier_capture()
    received += 0.15 * (np.roll(received, 3) + np.roll(received, -3))
    basis = np.column_stack([sent * np.abs(sent) ** k for k in range(7)])
    polynomial = 10 * np.log10(np.linalg.lstsq(basis, received)[1][0] / np.sum(np.abs(received) ** 2))
    fit = nrcal.fit_amplifier(write_table("both.csv", HEADER, *parts(sent, received)))
    assert fit.nmse_db == pytest.approx(polynomial, abs=0.3)


def test_both_layouts_give_the_same_json(amplifier_capture, write_table, capsys):
    sent, received = amplifier_capture(7.25)
    one = [write_table("both.csv", HEADER, *parts(sent, received))]
    two = [write_table("in.csv", "I,Q", *parts(sent)), write_table("out.csv", "I,Q", *parts(received))]
    printed = []
    for files in (one, two):
        assert main(["fit-amplifier", *map(str, files), "--json"]) == 0
        printed.append(json.loads(capsys.readouterr().out))
    assert printed[0] == printed[1]
    assert printed[0]["delay_samples"] == pytest.approx(7.25, abs=0.02)
    assert "The gain still changes" in printed[0]["notes"][0]  # Saleh's phase turns from the weakest samples on
    assert printed[0]["memory"] == 0


def test_a_bench_table_of_a_rapp_amplifier_gives_rapps_rates(write_table):
    dbm = np.arange(-35, 25.0)
    table = write_table("bench.csv", "Pin (dBm),Pout (dBm)", dbm, 20 + dbm - 10 * np.log10(1 + 10 ** (dbm / 10)))
    fit = nrcal.fit_amplifier(table)
    assert fit.gain_db == pytest.approx(20, abs=0.05)
    measured, rapp = (nrcal.evaluate(nrcal.Scenario(measured_amplifier=a), "linear_rc") for a in (fit.amplifier, None))
    assert measured.rate == pytest.approx(rapp.rate, abs=0.1)


def test_a_saved_scenario_carries_the_curve_and_a_hot_drive_is_noted(amplifier_file, tmp_path):
    assert main(["fit-amplifier", str(amplifier_file), "--save", str(tmp_path / "own.json")]) == 0
    scenario = nrcal.load_scenario(tmp_path / "own.json")
    assert scenario.measured_amplifier == nrcal.fit_amplifier(amplifier_file).amplifier
    scenario.ibo_db = 10
    assert not nrcal.evaluate(scenario).notes
    scenario.ibo_db = -3
    assert "measured range" in nrcal.evaluate(scenario).notes[0]


def test_signals_that_do_not_belong_together_are_refused(amplifier_capture, write_table):
    sent, received = amplifier_capture()
    with pytest.raises(ValueError, match="does not follow the input"):
        nrcal.fit_amplifier(write_table("both.csv", HEADER, *parts(sent, received[::-1])))


@settings(max_examples=15)
@given(
    cycles=st.sampled_from([0, 0.05, -3.3, 400]), dc=st.sampled_from([0, 0.1, 1j]), mirrored=st.booleans(),
    pause=st.sampled_from([0, 9000]), input_noise=st.sampled_from([0, 0.003]), cut=st.sampled_from([0, 700]),
)  # fmt: skip
def test_a_captures_faults_are_found_together(amplifier_capture, cycles, dc, mirrored, pause, input_noise, cut):
    sent, received = (np.r_[np.zeros(pause), signal] for signal in amplifier_capture(delay=4.3, noise=0))
    noise = np.random.default_rng(2).standard_normal((2, sent.size, 2)) @ [1, 1j]
    received = received * np.exp(2j * np.pi * cycles / 3000 * np.arange(sent.size)) + dc + 0.003 * noise[0]
    fit = nrcal.fit_amplifier(
        sent + input_noise * noise[1], (received.conj() if mirrored else received)[: sent.size - cut]
    )
    assert (fit.mirrored, fit.dc_offset_db is not None) == (mirrored, dc != 0)
    assert (fit.gain_db, fit.delay_samples) == pytest.approx((0, 4.3), abs=0.2)
    assert 3000 * fit.frequency_offset == pytest.approx(cycles, abs=0.003)
    assert fit.saturation == pytest.approx(0.5 / np.sqrt(1.1517), rel=0.03)


@settings(max_examples=25)
@given(st.integers(0, 34), st.sampled_from([-20, -3, 2, 8]), st.sampled_from([0.5, 2, 100]), st.integers(0, 99))
def test_a_lone_outlier_is_named_and_a_knee_is_not(row, miss, smoothness, seed):
    pin = np.arange(-30.0, 6) - 20 * (smoothness < 1)
    pout = 20 + pin - 10 / smoothness * np.log10(1 + 10 ** (smoothness * pin / 10))
    pout += 0.02 * np.random.default_rng(seed).standard_normal(36)
    clean = nrcal.fit_amplifier({"pin_dbm": pin, "pout_dbm": pout})
    assert "left out" not in " ".join(clean.notes)
    pout[row] += miss
    fit = nrcal.fit_amplifier({"pin_dbm": pin, "pout_dbm": pout})
    assert f"Row {row + 1} is left out" in " ".join(fit.notes)
    assert (fit.gain_db, fit.largest_output) == pytest.approx((clean.gain_db, clean.largest_output), abs=0.1)


PIN = np.arange(-60.0, 9)
POUT = PIN + 20 - 5 * np.log10(1 + 10 ** (PIN / 5))


@pytest.mark.parametrize(
    ("output", "words"),
    [
        (POUT - 50 * np.isin(PIN, [-58, -57]), "Rows 3, 4 are left out"),
        (POUT - 3 * np.isin(PIN, [-20, -19, -18]), "Rows 41 to 43 are left out"),
        (10 * np.log10(10 ** (POUT / 10) + 10**-0.5), "subtracted"),
    ],
)
def test_runs_of_bad_rows_and_a_high_floor_leave_the_figures_right(output, words):
    fit = nrcal.fit_amplifier({"pin_dbm": PIN, "pout_dbm": output})
    assert (fit.gain_db, fit.p1db_input) == pytest.approx((20, -1.165), abs=0.12)
    assert words in " ".join(fit.notes)


def test_bad_rows_that_stay_in_are_pointed_at():
    fit = nrcal.fit_amplifier({"pin_dbm": PIN, "pout_dbm": POUT - 1.7 * np.isin(PIN, [-12, -11])}, repair=False)
    assert "misses the table" in " ".join(fit.notes)


def test_a_long_noisy_pause_is_left_out():
    noise = np.random.default_rng(0).standard_normal((3, 30_000, 2)) @ [1, 1j] / np.sqrt(2)
    sent = 0.5 * noise[0] * (np.arange(30_000) < 5000)
    fit = nrcal.fit_amplifier(sent + 0.06 * noise[1], 10 * sent / (1 + abs(sent) ** 4) ** 0.25 + 0.55 * noise[2])
    assert fit.gain_db == pytest.approx(20, abs=0.5)


@pytest.mark.parametrize("drive", [1.2, 3.6])
@pytest.mark.parametrize("noise", [0, 0.05])
def test_a_hard_driven_waveform_gives_the_truth_or_a_warning(drive, noise):
    sent, hiss = np.random.default_rng(0).standard_normal((2, 20_000, 2)) @ [1, 1j] / np.sqrt(2)
    sent *= drive
    fit = nrcal.fit_amplifier(sent, 10 * (sent / np.sqrt(1 + np.abs(sent) ** 2) + noise * hiss))
    assert ("still changes" in " ".join(fit.notes)) == bool(noise)
    if not noise:
        assert fit.gain_db == pytest.approx(20, abs=0.1)
        assert fit.p1db_input == pytest.approx(10 * np.log10(10**0.1 - 1), abs=0.5)


@pytest.mark.parametrize("step_db", [0, 0.5, -1])
@pytest.mark.parametrize("smoothness", [2, 50])
def test_a_meters_range_step_is_named_and_a_knee_is_not(step_db, smoothness):
    pin = np.arange(-30.0, 11)
    pout = pin + 20 - 10 / smoothness * np.log10(1 + 10 ** (smoothness * pin / 10)) + step_db * (pin > -15)
    pout += 0.01 * np.random.default_rng(0).standard_normal(pin.size)
    fit = nrcal.fit_amplifier({"pin_dbm": pin, "pout_dbm": pout})
    assert fit.doubted_rows == (tuple(range(1, 17)) if step_db else ())
