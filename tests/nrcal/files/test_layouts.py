"""Two files with layouts of their own, and headings above a column that is empty."""

import numpy as np
import pytest

import nrcal
from nrcal.errors import Ambiguous
from nrcal.files.selection import Selection
from nrcal.files.source import Source, open_source
from widgets.transfer.preview import preview_message

WAVEFORM, SWEEP = pytest.approx((20, -23.1), abs=0.02), pytest.approx((20, 8.83), abs=0.02)
SCOPE = {"output:I": "ch1", "output:Q": "ch2"}


@pytest.fixture
def files(data):
    return lambda *names: [open_source(data / "measurements" / f"{name}.csv") for name in names]


def figures(*files, **choices):
    fit = nrcal.fit_amplifier(*files, **choices)
    return fit.gain_db, fit.p1db_input


def test_two_whole_sweeps_are_paired_only_on_request(files):
    runs = files("run1", "run2")
    for columns in (None, {"input:pin_dbm": 1, "input:pout_dbm": 2}):
        with pytest.raises(Ambiguous, match="each is a whole sweep"):
            nrcal.fit_amplifier(*runs, columns=columns)
    for columns in ({"input:pin_dbm": 1}, {"pin_dbm": 1, "pout_dbm": 2}):
        fit = nrcal.fit_amplifier(*runs, columns=columns)
        assert fit.gain_db == pytest.approx(17, abs=0.02)
        assert "run1.csv: these were not used: 'Pout (dBm)'." in fit.notes
        assert "run2.csv: these were not used: 'Pin (dBm)'." in fit.notes


@pytest.mark.parametrize("is_complex", [False, True])
def test_two_whole_waveforms_are_paired_only_on_request(data, is_complex):
    x, y = (np.fromfile(data / "measurements" / f"{name}.sigmf-data", "<c8") for name in ("in", "beyond"))

    def run(x, y):
        return (
            {"input": x, "output": y}
            if is_complex
            else {"I_in": x.real, "Q_in": x.imag, "I_out": y.real, "Q_out": y.imag}
        )

    runs = run(x, y), run(x / 2, y / 2)
    with pytest.raises(Ambiguous, match="each is a whole measurement"):
        nrcal.fit_amplifier(*runs)
    columns = {f"input:{role}": role for role in runs[0] if "in" in role}
    assert nrcal.fit_amplifier(*runs, columns=columns).gain_db == pytest.approx(20 - 6.02, abs=0.02)
    assert figures(runs[0], y) == WAVEFORM


@pytest.mark.parametrize("ending", [b",\n", b"\n"])
@pytest.mark.parametrize("remark", [b"", b"warm"])
def test_an_empty_last_column_keeps_the_headings(files, ending, remark):
    bench, iq = (
        one._replace(data=one.data.replace(b",\n", b"," + remark + b"\n", 1).replace(b",\n", ending))
        for one in files("empty_comment", "empty_comment_iq")
    )
    with pytest.raises(Ambiguous, match="1 'Level set', 2 'Level read', 3 'Comment'"):
        nrcal.fit_amplifier(bench)
    with pytest.raises(Ambiguous, match="4 'ch4', 5 'Comment'"):
        nrcal.fit_amplifier(iq)
    assert figures(bench, columns={"pin_dbm": 1, "pout_dbm": 2}) == SWEEP


def test_memory_adds_nothing_to_an_amplifier_without_it(files):
    columns = {"I_in": "ch3", "Q_in": "ch4", "I_out": "ch1", "Q_out": "ch2"}
    fit = nrcal.fit_amplifier(*files("empty_comment_iq"), columns=columns)
    assert (fit.gain_db, fit.p1db_input) == WAVEFORM
    assert fit.memory == 0
    assert fit.memory_nmse_db == fit.nmse_db < -85


def test_each_file_has_its_own_mapping(files):
    tx, rx = files("tx", "rx_scope")
    assert figures(tx, rx, columns=SCOPE) == WAVEFORM
    assert figures(tx, rx, columns={"I": 1, "Q": 2} | SCOPE) == WAVEFORM
    assert figures(tx, rx, columns={"I_out": "ch1", "Q_out": "ch2"}) == WAVEFORM


def test_each_file_has_its_own_choice_of_rows(files):
    tx, rx = files("tx", "rx_scope")
    rows = [b"%d,%s" % (run, row if run == 2 else b"0,1,1") for run in (1, 2) for row in rx.data.splitlines()[1:]]
    runs = Source("runs.csv", b"\n".join([b"run,t,ch1,ch2", *rows]))
    assert figures(tx, runs, columns=SCOPE, where={"output:run": 2}) == WAVEFORM


@pytest.mark.parametrize(
    ("names", "shown"),
    [
        (("tx", "rx_scope"), ["output:t", "output:ch1", "output:ch2"]),
        (("rx_scope", "tx"), ["input:t", "input:ch1", "input:ch2"]),
        (("run1", "run2"), ["input:Pin (dBm)", "input:Pout (dBm)", "output:Pin (dBm)", "output:Pout (dBm)"]),
    ],
)
def test_the_preview_shows_the_file_in_question_even_among_namesakes(files, names, shown):
    pair = [one._replace(name="data.csv") for one in files(*names)]
    with pytest.raises(Ambiguous) as caught:
        nrcal.fit_amplifier(*pair)
    columns = preview_message("amplifier", pair, Selection(), caught.value)["columns"]
    assert [one["side"] + one["name"] for one in columns] == shown


def test_a_capture_says_when_a_whole_column_that_it_needs_is_empty(files):
    (capture,) = files("ok_array")
    head, *rows = capture.data.splitlines()
    without_im = Source("a.csv", b"\n".join([head, *(row.rpartition(b",")[0] + b"," for row in rows)]))
    with pytest.raises(ValueError, match="im has no number in any row"):
        nrcal.calibrate(without_im)
    with_spare = Source("a.csv", b"\n".join([head + b",Comment", *(row + b"," for row in rows)]))
    np.testing.assert_array_equal(nrcal.calibrate(with_spare).channel_weights, nrcal.calibrate(capture).channel_weights)
