"""What the user decides about a bench table: rows to skip, its columns and its sweep."""

import json

import numpy as np
import pytest

import nrcal
from nrcal.cli import main
from nrcal.errors import Ambiguous
from nrcal.files.source import Source
from nrcal.plots.public import charts_of
from tests.sweeps import as_file

PIN = np.arange(-15.0, 15)
POUT = PIN + 20 - 5 * np.log10(1 + 10 ** ((PIN - 10) / 5))
ROWS = list(zip(PIN, POUT, strict=True))
TRUTH = pytest.approx((20, 8.83), abs=0.01)


def figures(fit):
    return fit.gain_db, fit.p1db_input


@pytest.fixture(autouse=True)
def in_the_folder(data, monkeypatch):
    monkeypatch.chdir(data / "measurements")


@pytest.mark.parametrize(("name", "row"), [("remark_row.csv", 2), ("summary_row.csv", 32)])
def test_a_refused_row_is_offered_for_skipping(name, row, capsys):
    assert main(["fit-amplifier", name, "--skip", "5-7"]) == 2
    offered = capsys.readouterr().err.split("--skip ")[1].split(", or")[0]
    assert main(["fit-amplifier", name, "--skip", offered, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["gain_db"], found["p1db_input"]) == TRUTH
    assert found["left_out"] == sorted([row, 5, 6, 7])


def test_a_row_with_too_many_cells_can_be_skipped_but_not_in_a_waveform():
    source = as_file([*ROWS[:9], ("paused, at 12:30", "then went on."), *ROWS[9:]])
    with pytest.raises(ValueError, match=r"found 3.*--skip 11,"):
        nrcal.fit_amplifier(source)
    assert figures(nrcal.fit_amplifier(source, skip=[11])) == TRUTH
    with pytest.raises(ValueError, match="found 5") as refusal:
        nrcal.fit_amplifier(Source("own.csv", b"I_in,Q_in,I_out,Q_out\n1,2,3,4\n1,2,3,4,5"))
    assert "skip" not in str(refusal.value)
    with pytest.raises(ValueError, match="only a bench table's rows can be skipped"):
        nrcal.fit_amplifier("ok_iq.csv", skip=[5])


@pytest.mark.parametrize("skip", [[3, 17, 18], "3, 17-18", np.array([18, 3, 17])])
@pytest.mark.parametrize("repair", [True, False])
def test_skipping_rows_is_like_deleting_them(skip, repair):
    fit = nrcal.fit_amplifier(as_file(ROWS), skip=skip, repair=repair)
    assert figures(fit) == figures(nrcal.fit_amplifier(as_file(np.delete(ROWS, [1, 15, 16], axis=0))))
    assert "Rows 3, 17, 18 are skipped: you chose so." in fit.notes


@pytest.mark.parametrize("skip", [[0], [2.5], [True], "3-", "9-4", "a", "1-9999999", range(1, 10**12), range(1, 40)])
def test_bad_rows_to_skip_are_refused(skip):
    with pytest.raises(ValueError, match=r"skip|no row that is kept"):
        nrcal.fit_amplifier(as_file(ROWS), skip=skip)


def test_skipping_is_not_offered_for_an_empty_column():
    with pytest.raises(ValueError, match=r"pout_dbm is empty\.$"):
        nrcal.fit_amplifier(as_file((x, "") for x in PIN))


def test_a_row_that_is_not_there_is_named():
    assert "Skipping 1,50-52 has no effect" in " ".join(nrcal.fit_amplifier(as_file(ROWS), skip="1,4,50-52").notes)


def test_the_rows_that_were_left_out_are_drawn(tmp_path):
    chart = charts_of(nrcal.fit_amplifier("zero_rows_0db.csv", skip=[2]), None)[0]
    (marked,) = (one for one in chart.series if one.style.label == "Left out")
    assert np.c_[marked.x, marked.y] == pytest.approx(np.array([[12, 14], *[[0, 0]] * 4]), abs=0.01)
    assert chart.series[0].y[0] == pytest.approx(14, abs=0.01)
    assert main(["fit-amplifier", "stuck_meter.csv", "--plot", str(tmp_path / "fit.svg")]) == 0
    assert "Left out" in (tmp_path / "fit.svg").read_text(encoding="utf-8")


def test_output_and_gain_make_a_sweep():
    assert figures(nrcal.fit_amplifier("pout_and_gain.csv")) == TRUTH
    watts, gain = 10 ** (POUT / 10 - 3), POUT - PIN
    assert figures(nrcal.fit_amplifier({"Pout": POUT, "Gain": gain})) == TRUTH
    assert figures(nrcal.fit_amplifier({"a": watts, "b": gain}, columns={"pout_w": "a", "gain_db": "b"})) == TRUTH
    with pytest.raises(ValueError, match="the output is in W or mW"):
        nrcal.fit_amplifier({"Pout": watts, "Gain": gain})


def test_an_ambiguous_phase_is_asked_about_under_map(capsys):
    command = ["fit-amplifier", "two_phases.mat", "--map", "pin_dbm=Pin"]
    assert main(command) == 2
    assert "both 'AMPM' and 'AMPM_avg' mean phase_deg" in capsys.readouterr().err
    for choice, degrees in (("AMPM", "+4.0"), ("none", "+0.0")):
        assert main([*command, "--map", f"phase_deg={choice}"]) == 0
        assert f"AM/PM at P1dB      {degrees}" in capsys.readouterr().out


def test_the_column_that_separates_the_sweeps_is_offered_first():
    with pytest.raises(Ambiguous) as question:
        nrcal.fit_amplifier("harmonics.csv")
    assert next(iter(question.value.choices.items())) == ("harmonic", ["1", "2", "3"])
    assert figures(nrcal.fit_amplifier("harmonics.csv", where={"harmonic": 1})) == pytest.approx((20, 8.9), abs=0.05)


def test_a_sweep_that_was_cut_short_does_not_hide_the_column():
    rows = {
        "f": [1] * 30 + [2] * 30 + [3] * 2,
        "Pin": np.r_[PIN, PIN, PIN[:2]],
        "Pout": np.r_[POUT, POUT - 1, POUT[:2]],
    }
    with pytest.raises(ValueError, match='"f=VALUE", of 1, 2, 3'):
        nrcal.fit_amplifier(rows)


def test_two_parts_of_one_sweep_are_not_two_sweeps():
    rows = {"range": [2] * 15 + [1] * 15, "Pin": np.roll(PIN, 15), "Pout": np.roll(POUT, 15)}
    assert figures(nrcal.fit_amplifier(rows)) == TRUTH
