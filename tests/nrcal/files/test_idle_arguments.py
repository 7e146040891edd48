"""An argument that can have no effect gets a note or a refusal, and one that has an effect gets neither."""

import numpy as np
import pandas as pd
import pytest

import nrcal
from nrcal.cli import main
from nrcal.measured.examples import example_amplifier, example_array

PIN = np.linspace(-20, 5, 26)
POUT = PIN + 20 - 5 * np.log10(1 + 10 ** (PIN / 5))
BENCH = {"pin_dbm": PIN, "pout_dbm": POUT}
SENT = np.random.default_rng(0).standard_normal((600, 2)) @ [1, 1j]
WAVEFORM = {"input": SENT, "output": SENT / np.sqrt(1 + np.abs(SENT) ** 2 / 9)}


def idle(result):
    return [note for note in result.notes if "no effect" in note]


@pytest.mark.parametrize(
    ("data", "arguments", "words"),
    [
        ([example_amplifier()], {"where": {"sheet": "A"}}, "sheet"),
        ([BENCH], {"where": {"sheet": 2}}, "sheet"),
        ([WAVEFORM], {"where": {"sweep": 2}}, "sweep"),
        ([SENT, WAVEFORM["output"]], {"where": {"sweep": 2}}, "sweep"),
        ([PIN, POUT], {"where": {"sheet": 2}}, "sheet"),
        ([BENCH | {"other": np.ones((3, 4))}], {"where": {"row": 2}}, "row"),
        ([BENCH | {"volts": np.array([24, 28])}], {"where": {"volts": 28}}, "volts"),
        ([BENCH | {"g": POUT - PIN}], {"columns": {"gain_db": "g"}}, "gain_db"),
        ([WAVEFORM | {"p": np.zeros(600)}], {"columns": {"phase_deg": "p"}}, "phase_deg"),
    ],
)
def test_an_idle_choice_is_named(data, arguments, words):
    fit = nrcal.fit_amplifier(*data, **arguments)
    assert idle(fit)
    assert all(words in note for note in idle(fit))
    assert fit.amplifier == nrcal.fit_amplifier(*data).amplifier


@pytest.mark.parametrize(
    ("data", "arguments"),
    [
        ([BENCH], {"where": {"sweep": 1}}),
        ([pd.DataFrame(BENCH).assign(sheet="A")], {"where": {"sheet": "A"}}),
        ([{"pin_dbm": PIN, "pout_dbm": np.c_[POUT, POUT - 1]}], {"where": {"column": 2}}),
        ([{"pin_dbm": PIN, "pout_dbm": np.c_[POUT, POUT - 1], "volts": [24, 28]}], {"where": {"volts": 28}}),
        ([np.c_[PIN, PIN], np.c_[POUT, POUT - 1]], {"where": {"column": 2}}),
        ([{"a": PIN}, {"b": POUT}], {"columns": {"pin_dbm": "a", "pout_dbm": "b"}}),
        ([{"a": PIN, "b (W)": 10 ** (POUT / 10 - 3)}], {"columns": {"pin_dbm": "a", "pout_dbm": "b (W)"}}),
        ([{"a": SENT, "b": WAVEFORM["output"]}], {"columns": {"input": "a", "output": "b"}}),
    ],
)
def test_a_choice_that_acts_is_not_called_idle(data, arguments):
    assert not idle(nrcal.fit_amplifier(*data, **arguments))


def test_a_workbooks_sheet_is_not_called_idle(tmp_path):
    pd.DataFrame(BENCH).to_excel(tmp_path / "bench.xlsx", sheet_name="A", index=False)
    assert not idle(nrcal.fit_amplifier(tmp_path / "bench.xlsx", where={"sheet": "A"}))


def test_a_recording_of_one_segment_has_no_second(tmp_path):
    (tmp_path / "one.sigmf-meta").write_text(
        '{"global": {"core:datatype": "cf32_le", "core:num_channels": 2, "core:version": "1.0.0"}, "captures": []}'
    )
    np.c_[SENT, WAVEFORM["output"]].astype("<c8").tofile(tmp_path / "one.sigmf-data")
    assert not idle(nrcal.fit_amplifier(tmp_path / "one.sigmf-meta", where={"sheet": 1}))
    with pytest.raises(ValueError, match="segments 1 to 1, not"):
        nrcal.fit_amplifier(tmp_path / "one.sigmf-meta", where={"sheet": 2})


def test_the_command_names_a_captures_idle_flags(tmp_path, capsys):
    (path := tmp_path / "capture.npz").write_bytes(example_array().data)
    assert not idle(nrcal.calibrate(path))
    assert main(["calibrate", str(path), "--where", "sheet=A", "--peak-drive", "3"]) == 0
    sheet, peak = (line for line in capsys.readouterr().out.splitlines() if "no effect" in line)
    assert "sheet" in sheet
    assert "peak drive of 3" in peak
