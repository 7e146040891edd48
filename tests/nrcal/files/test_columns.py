"""Bench files whose units, gaps or missing headings could give a wrong fit."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nrcal
from nrcal.files.source import Source
from nrcal.files.text_table import read_text_table
from nrcal.measured.amplifier.file import read_amplifier

# The amplifier that is planted in the files: Rapp's curve with p = 2, and AM/PM that tends to 8 degrees.
PIN = np.arange(-20.0, 16)
GAIN = 20 - 5 * np.log10(1 + 10 ** ((PIN - 10) / 5))
POUT, RATIO = PIN + GAIN, 10 ** (GAIN / 20)
P1DB_IN = 10 + 5 * np.log10(10**0.2 - 1)
TRUTH = pytest.approx((20, P1DB_IN + 19), abs=0.03)


def table(header, *columns, name="own.csv"):
    rows = [",".join(map(str, row)) for row in zip(*columns, strict=True)]
    return Source(name, "\n".join([header, *rows]).encode())


def figures(fit):
    return fit.gain_db, fit.p1db_output


def with_cell(column, cell):
    return [*column[:5], cell, *column[6:]]


@pytest.fixture
def folder(data):
    return data / "measurements"


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("vna_db.csv", {}),
        ("vna_magnitude.csv", {}),
        ("vna_magnitude.csv", {"pin_dbm": 1, "gain_db": "S21(MAG)"}),
        ("vna_real_imag.csv", {}),
        ("vna_real_imag.csv", {"s21_re": 2}),
    ],
)
def test_a_network_analysers_sweep_gives_the_truth(folder, name, columns):
    fit = nrcal.fit_amplifier(folder / name, columns=columns)
    assert figures(fit) == TRUTH
    assert fit.am_pm_deg == pytest.approx(8 / (1 + 10 ** (1 - P1DB_IN / 10)), abs=0.05)


@pytest.mark.parametrize(
    ("header", "values", "columns"),
    [
        ("S21 Lin Mag", [RATIO], {}),
        ("S21 Log Mag(dB)", [GAIN], {}),
        ("Gain (V/V)", [RATIO], {"gain_db": 2}),
        ("Gain (W/W)", [RATIO**2], {"gain_db": 2}),
        ("Gain (dB)", [GAIN], {"s21_mag": 2}),
        ("Gain (linear)", [RATIO**2], {"gain_ratio": 2}),
        ("S21 mag", [RATIO], {"s21_mag": 2}),
        ("Re(S21),Im(S21)", [0.6 * RATIO, 0.8 * RATIO], {}),
        ("Meter (mW)", [10 ** (POUT / 10)], {"pout_dbm": 2}),
        ("Meter (corrected)", [POUT], {"pout_dbm": 2}),
    ],
)
def test_a_unit_is_converted(header, values, columns):
    assert figures(nrcal.fit_amplifier(table(f"Pin (dBm),{header}", PIN, *values), columns=columns)) == TRUTH


@pytest.mark.parametrize(
    ("heading", "role"),
    [
        ("S21(REAL)", "gain_db"),
        ("S21 Real", "gain_db"),
        ("S21(DEG)", "gain_db"),
        ("Gain (linear)", "gain_db"),
        ("Pout (dBm)", "gain_db"),
        ("Gain (dB)", "pout_dbm"),
        ("Out (Vpp)", "pout_dbm"),
        ("Out (dBµV)", "pout_dbm"),
        ("Pout_uW", "pout_w"),
        ("PAE (%)", "phase_deg"),
        ("Level (dBm)", "I_in"),
    ],
)
def test_a_unit_that_contradicts_its_role_is_refused(heading, role):
    with pytest.raises(ValueError, match=f"cannot be {role}, because its heading says"):
        nrcal.fit_amplifier(table(f"Pin (dBm),{heading}", PIN, RATIO), columns={role: 2})


def test_a_magnitude_with_no_unit_is_not_guessed():
    with pytest.raises(ValueError, match="s21_mag or gain_db"):
        nrcal.fit_amplifier(table("Pin (dBm),S21 mag", PIN, RATIO))


@pytest.mark.parametrize(("unit", "scale"), [("V", 1e-3), ("mV", 1)])
def test_samples_are_converted_only_if_their_units_differ(unit, scale):
    source = table(f"I_in (mV),Q_in (mV),I_out ({unit}),Q_out ({unit})", [1, 2], [3, 4], [5, 6], [7, 8])
    samples = read_amplifier(source)
    assert (samples.sent[0], samples.received[0]) == pytest.approx(((1 + 3j) * scale, 5 + 7j))


def test_four_columns_of_a_sweep_are_not_a_waveform(folder):
    with pytest.raises(ValueError, match=r"4 columns have no header.*--map"):
        nrcal.fit_amplifier(folder / "four_columns_no_header.txt")
    assert (
        figures(nrcal.fit_amplifier(folder / "four_columns_no_header.txt", columns={"pin_dbm": 1, "pout_dbm": 2}))
        == TRUTH
    )


@pytest.mark.parametrize("columns", [(PIN, POUT, GAIN), (PIN, GAIN, POUT)])
def test_a_gain_without_a_heading_is_not_a_phase(columns):
    with pytest.raises(ValueError, match="one is a gain"):
        nrcal.fit_amplifier(table("", *columns))


def test_a_waveform_without_headings_is_still_read(folder):
    bare = Source("own.csv", (folder / "ok_iq.csv").read_bytes().split(b"\n", 1)[1])
    assert np.array_equal(read_amplifier(bare).received, read_amplifier(folder / "ok_iq.csv").received)


@pytest.mark.parametrize(("name", "row"), [("one_blank_reading.csv", 7), ("rf_off_row.xlsx", 2)])
def test_a_row_without_a_reading_is_named(folder, name, row):
    fit = nrcal.fit_amplifier(folder / name)
    assert figures(fit) == TRUTH
    assert f"Row {row} is left out: a reading is missing." in fit.notes


@pytest.mark.parametrize("cell", ["", "NaN", "---", "OVLD", "#N/A", "#DIV/0!", "-inf", "9.91E+37", "0"])
def test_every_way_to_write_no_reading(cell):
    samples = read_amplifier(table("Pin (dBm),Pout (mW)", PIN, with_cell(10 ** (POUT / 10), cell)))
    assert 20 * np.log10(abs(samples.received)) == pytest.approx(np.delete(POUT, 5))
    assert "Row 7 is left out: a reading is missing." in samples.notes


@pytest.mark.parametrize("cell", ["5.O", "(5.0)", "5 dBm", "Pout (W)", "W", "Gain"])
def test_a_mistyped_number_or_another_heading_is_refused(cell):
    with pytest.raises(ValueError, match="row 7: pout_dbm is"):
        read_amplifier(table("Pin (dBm),Pout (dBm)", PIN, with_cell(POUT, cell)))


def test_a_whole_table_loses_no_row():
    samples = read_amplifier(table("Pin (dBm),Pout (dBm)", PIN, POUT))
    assert samples.sent.size == PIN.size


def test_a_label_on_a_sweeps_first_row_holds_for_the_sweep():
    labels = [900, *[""] * 35, 1800, *[""] * 35]
    source = table("f,Pin,Pout", labels, np.tile(PIN, 2), with_cell(np.r_[POUT - 2, POUT], ""))
    with pytest.raises(ValueError, match="of 900, 1800"):
        nrcal.fit_amplifier(source)
    assert figures(nrcal.fit_amplifier(source, where={"f": 1800})) == TRUTH


@pytest.mark.parametrize(
    ("choice", "gain"),
    [
        ({"where": {"column": 1}}, 20),
        ({"columns": {"pin_dbm": 1, "pout_dbm": 1}}, 20),
        ({"columns": {"pin_dbm": 3}, "where": {"column": "3"}}, 18.9),
    ],
)
def test_powers_in_two_files(folder, choice, gain):
    files = folder / "pin_matrix.txt", folder / "pout_matrix.txt"
    with pytest.raises(ValueError, match="--where column=N"):
        nrcal.fit_amplifier(*files)
    fit = nrcal.fit_amplifier(*files, **choice)
    assert fit.gain_db == pytest.approx(gain, abs=0.01)
    assert gain != 20 or figures(fit) == TRUTH


def test_two_files_of_powers_are_not_i_and_q_and_must_pair_up():
    with pytest.raises(ValueError, match="--where column=N"):
        nrcal.fit_amplifier(table("", PIN, PIN), table("", POUT, POUT - 1))
    assert figures(nrcal.fit_amplifier(table("Pin (dBm)", PIN), table("Pout (mW)", 10 ** (POUT / 10)))) == TRUTH
    with pytest.raises(ValueError, match="36 and 35 rows do not pair up"):
        nrcal.fit_amplifier(table("", PIN), table("", with_cell(POUT, "")))


@settings(max_examples=30, derandomize=True)
@given(
    st.lists(st.tuples(*[st.floats(-1e99, 1e99)] * 2), min_size=1, max_size=5), st.sampled_from(",;\t "), st.booleans()
)
def test_numbers_are_read_exactly_with_or_without_text_beside_them(rows, delimiter, has_text):
    lines = [delimiter.join([*map(repr, row), "x" if has_text else "1"]) for row in rows]
    source = Source("own.csv", "\n".join([delimiter.join("abc"), *lines]).encode())
    fields = read_text_table(source, lambda text: text if text in ("a", "b") else None).fields
    assert list(zip(fields[0].values, fields[1].values, strict=True)) == rows


def test_a_bench_table_beyond_the_limit_is_refused():
    with pytest.raises(ValueError, match="200,001 rows, and the limit for a bench table is 200,000"):
        read_amplifier({"pin_dbm": np.zeros(200_001), "pout_dbm": np.zeros(200_001)})
