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
    assert "Memory effects are not modelled" in printed[0]["notes"][0]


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
    with pytest.raises(ValueError, match=r"in.csv, row 2992.*equally long"):
        nrcal.fit_amplifier(write_table("in.csv", "I,Q", *parts(sent)), write_table("o", "I,Q", *parts(sent[:-10])))


def test_two_sweeps_in_one_bench_table_are_noticed(write_table):
    dbm = np.tile(np.arange(-30, 0.0), 2)
    fit = nrcal.fit_amplifier(write_table("bench.csv", "pin_dbm,pout_dbm", dbm, dbm + np.repeat([20, 16], 30)))
    assert "several frequencies" in fit.notes[0]
