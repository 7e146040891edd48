import io
import json
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nrcal
from nrcal.files.source import SIZE_LIMIT, Source
from nrcal.files.spreadsheet import csv_text
from nrcal.measured.amplifier.file import read_amplifier
from nrcal.measured.array.capture_file import read_capture
from nrcal.model.scenario_file import read_settings

CLEAN = "I_in,Q_in,I_out,Q_out\n0.5,-0.25,1.5,2e-3\n1.25,0.75,-3.5,4.5\n"
SENT, RECEIVED = [0.5 - 0.25j, 1.25 + 0.75j], [1.5 + 0.002j, -3.5 + 4.5j]
FORMS = {
    "clean": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "windows": ("Messung bei 20 °C\n" + CLEAN).replace("\n", "\r\n").encode("cp1252"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ",").encode(),
    "tabs": CLEAN.replace(",", "\t").encode(),
    "spaces": CLEAN.replace(",", "   ").encode(),
    "letter case": CLEAN.upper().encode(),
    "column order": b"q_out,i_out,q_in,i_in\n2e-3,1.5,-0.25,0.5\n4.5,-3.5,0.75,1.25",
    "title and empty rows": ("Amplifier 3, run 2\n\n,,,\n" + CLEAN.replace("\n", "\n\n")).encode(),
    "comments": CLEAN.replace("\n", "\n# checked, twice\n").encode(),
    "headings as words": CLEAN.replace("_", " ").encode(),
    "no header": CLEAN.split("\n", 1)[1].encode(),
    "matlab": b"input,output\n0.5-0.25i,1.5+0.002i\n1.25 + 0.75i,-3.5+4.5i\n",
    "quoted": b'"I_in","Q_in","I_out","Q_out"\n"0,5","-0,25","1,5","0,002"\n"1,25","0,75","-3,5","4,5"',
}


@pytest.mark.parametrize("form", FORMS)
def test_a_file_as_people_save_it_reads_as_the_clean_one(form):
    samples = read_amplifier(Source("own.csv", FORMS[form]))
    assert (samples.sent.tolist(), samples.received.tolist()) == (SENT, RECEIVED)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("\n \n", "empty"),
        ("I_in,Q_in,I_out,Q_out\n", "no rows"),
        (CLEAN.replace("0.75", "NaN"), "row 3: Q_in is 'NaN'"),
        (CLEAN.replace("1.25", "#DIV/0!"), "row 3: I_in is '#DIV/0!'"),
        (CLEAN.replace("-3.5", "(3.5)"), r"row 3: I_out is '\(3.5\)'"),
        (CLEAN.replace("0.75", ""), "row 3: Q_in is empty"),
        (CLEAN.replace(",4.5", ""), "row 3: expected 4 values, but found 3"),
        (CLEAN.replace(".", ","), "row 2.*Decimal commas need semicolons"),
        (CLEAN.replace(",", ";").replace("0.75", "1,234.5"), "commas and points"),
        ("I,Q\n1,2\n", "one signal"),
        ("Pin (V),Pout (V)\n1,2\n", "must be in dbm"),
        ("apples,pears\n1,2\n", "1 'apples', 2 'pears'"),
        ("PK\x03\x04", "Save the sheet as CSV"),
    ],
)
def test_a_faulty_table_is_refused_with_its_cause(text, words):
    with pytest.raises(ValueError, match=f"own.csv.*{words}"):
        read_amplifier(Source("own.csv", text.encode()))


@pytest.mark.parametrize("read", [read_amplifier, read_capture, read_settings])
def test_a_file_over_the_limit_or_missing_is_refused(read, tmp_path):
    with (tmp_path / "huge").open("wb") as stream:
        stream.truncate(SIZE_LIMIT + 10**6)
    with pytest.raises(ValueError, match="limit is 50 MB"):
        read(tmp_path / "huge")
    with pytest.raises(ValueError, match="cannot be read"):
        read(tmp_path / "missing")


def test_nothing_is_unpickled(monkeypatch):
    stream = io.BytesIO()
    np.savez(stream, gain=np.array([{"a": 1}], object))
    monkeypatch.setattr(pickle, "load", lambda *_, **__: pytest.fail("unpickled"))
    with pytest.raises(ValueError, match="never read"):
        read_capture(Source("own.npz", stream.getvalue()))


@settings(max_examples=300)
@given(st.integers(0, 60), st.integers(0, 8), st.text('0123456789,;.\t \n"i+-e#x', max_size=8))
def test_a_damaged_table_gives_finite_numbers_or_a_message(at, lost, inserted):
    for read, text in ((read_amplifier, CLEAN), (read_capture, "tx,rx,drive,re,im\n1,2,1,0.5,0.5\n2,1,1,0.4,0.1\n")):
        try:
            found = read(Source("own.csv", (text[:at] + inserted + text[at + lost :]).encode()))
        except ValueError as fault:
            assert str(fault).startswith("own.csv")
        else:
            assert np.isfinite(found.received if read is read_amplifier else found.captures[None].gains).all()


def test_a_scenario_survives_its_file(tmp_path):
    scenario = nrcal.Scenario(delta2=0.1 + 0.2, ideal_users=True, pilot_kind="random", seed=2**32 - 1)
    nrcal.save_scenario(scenario, tmp_path / "own.json")
    loaded = nrcal.load_scenario(tmp_path / "own.json")
    assert loaded.param.values() | {"name": ""} == scenario.param.values() | {"name": ""}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"version": 99}, "Upgrade nrcal"),
        ({"format": "other"}, "not a scenario file"),
        ({"scenario": {"antennas": 1024, "colour": 1}}, "8 to 512 on this page.*'colour' is not a parameter"),
        ({"scenario": {"measured_amplifier": {"top": 1}}}, "list of .re, im. gains"),
    ],
)
def test_a_faulty_scenario_names_every_fault(changes, words):
    document = {"format": "nrcal-scenario", "version": 1, "scenario": {}} | changes
    with pytest.raises(ValueError, match=words):
        read_settings(Source("own.json", json.dumps(document).encode()), on_page=True)


def test_text_stays_text_in_a_spreadsheet():
    assert csv_text([["=1+1", "@x", -1.5, float("nan")]]) == "'=1+1,'@x,-1.5,\n"
