"""Healthy sweeps keep every row, and faulty ones lose only the wrong rows."""

import json

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import nrcal
from nrcal.cli import main
from nrcal.measured.amplifier.bench import screened
from nrcal.measured.amplifier.sweep import Sweep
from tests.sweeps import SHAPES, any_healthy_sweep


def fitted(pin, pout, **choices):
    fit = nrcal.fit_amplifier({"pin_dbm": pin, "pout_dbm": pout}, **choices)
    return fit, " ".join(fit.notes)


def with_floor(pout, floor):
    return 10 * np.log10(10 ** (pout / 10) + 10 ** (floor / 10))


PIN = np.arange(-50.0, 9)
POUT = PIN + 20 - 5 * np.log10(1 + 10 ** (PIN / 5))
TRUTH = pytest.approx((20, 5 * np.log10(10**0.2 - 1)), abs=0.12)


@settings(max_examples=300)
@example("Doherty", 656)  # starts on the steep side of its dip
@example("Doherty", 963)
@example("rapp", 194)  # two of its last inputs nearly coincide
@given(st.sampled_from(SHAPES), st.integers(0, 10**6))
def test_a_healthy_sweep_keeps_every_reading(shape, seed):
    sweep = any_healthy_sweep(shape, seed)
    assert np.array_equal(screened(sweep).output, sweep.rising().output)


def test_a_slow_sag_is_no_floor(data):
    fit = nrcal.fit_amplifier(data / "measurements/soft_compression.csv")
    assert 14.85 <= fit.gain_db <= 15
    assert 12 <= fit.p1db_output <= 14
    assert fit.sent.size == 39


def test_a_meters_dip_is_left_out(data):
    fit = nrcal.fit_amplifier(data / "measurements/meter_dip.csv")
    assert (fit.gain_db, fit.p1db_output) == pytest.approx((20, 27.83), abs=0.03)
    assert "Rows 20 to 23 are left out" in " ".join(fit.notes)


@given(st.integers(3, 42), st.integers(2, 8), st.sampled_from([-8, -1.15, -0.6, 0.6, 1.15, 8]), st.integers(0, 99))
def test_a_shifted_run_alone_is_left_out(start, length, shift, seed):
    pout = POUT + 0.02 * np.random.default_rng(seed).standard_normal(PIN.size)
    pout[start : start + length] += shift
    kept = screened(Sweep(np.arange(PIN.size), PIN, pout, 0 * PIN, ())).rows
    assert set(range(PIN.size)) - set(kept) == set(range(start, start + length))


def test_the_rows_between_two_dips_stay():
    pout = POUT - np.isin(PIN, [-30, -29, -28, -22, -21, -20])
    assert "Rows 21, 22, 23, 29, 30, 31 are left out" in fitted(PIN, pout)[1]


@pytest.mark.parametrize("floor", [-27, -20, -12])
@pytest.mark.parametrize("reading", [with_floor, np.maximum])
def test_a_floor_that_stalls_the_output_is_found(floor, reading):
    fit, notes = fitted(PIN, reading(POUT, floor + 3))
    assert (fit.gain_db, fit.p1db_input) == TRUTH
    assert (f"noise floor of {floor + 3:.1f}" if reading is with_floor else "shows its lowest reading") in notes


def test_a_lowest_reading_that_jitters_is_a_floor_too():
    fit, notes = fitted(PIN, np.maximum(POUT, -12) + 0.02 * np.random.default_rng(0).standard_normal(PIN.size))
    assert (fit.gain_db, fit.p1db_input) == TRUTH
    assert "noise floor of -12.0" in notes


def test_a_floor_below_the_sweep_is_only_suspected():
    fit, notes = fitted(PIN, with_floor(POUT, -36))
    assert fit.sent.size == PIN.size
    assert "noise floor may raise those rows" in notes


@pytest.mark.parametrize("floor", [-200, -30])
def test_an_early_sag_shows_in_a_wide_sweep_and_above_a_floor(floor):
    pin = np.arange(-60.0, 9)
    fit, _ = fitted(
        pin, with_floor(pin + 20 - 3 / (1 + 10 ** (-2.7 - pin / 10)) - 5 * np.log10(1 + 10 ** (pin / 5)), floor)
    )
    assert fit.gain_db == pytest.approx(20, abs=0.05 if floor < -100 else 0.25)
    assert fit.p1db_input == pytest.approx(-27 - 10 * np.log10(2), abs=0.4 if floor < -100 else 1.5)


def test_a_gain_that_recovers_is_kept_and_named():
    fit, notes = fitted(PIN, POUT - 1.5 * np.exp(-(((PIN + 12) / 4) ** 2)))
    assert fit.sent.size == PIN.size
    assert "then recovers" in notes
    assert fit.p1db_input == pytest.approx(-1.16, abs=0.3)


def test_an_odd_row_of_a_coarse_sweep_is_kept_and_named():
    fit, notes = fitted(PIN[::4], (POUT - (PIN == -30))[::4])
    assert fit.sent.size == PIN[::4].size
    assert "Row 6 is not what the other rows predict" in notes


@pytest.mark.parametrize(
    ("pout", "rows"),
    [
        (with_floor(POUT, -24), "Rows 1 to 28 are"),
        (POUT - 5 * (PIN > 4), "Rows 56 to 59 are"),
        (POUT + 2 * (PIN == -20), "Row 31 is"),
        (POUT - 1.2 * np.isin(PIN, [-20, -19, -18, -17]), "Rows 31 to 34 are"),
    ],
)
def test_with_repairs_off_the_same_rows_are_named_but_kept(pout, rows):
    fit, notes = fitted(PIN, pout, repair=False)
    assert f"{rows} suspect, but kept" in notes
    assert "left out" not in notes
    assert 20 * np.log10(np.abs(fit.received / fit.sent)) + fit.gain_db == pytest.approx(pout - PIN)
    assert f"{rows} left out" in fitted(PIN, pout)[1]


def test_the_command_has_the_switch(data, capsys):
    assert main(["fit-amplifier", str(data / "measurements/meter_dip.csv"), "--no-repair", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["samples"] == 36


def test_the_switch_takes_no_text():
    with pytest.raises(ValueError, match="repair must be True or False"):
        fitted(PIN, POUT, repair="no")
