"""A format that is not read is named, and the manual's recipe for it gives the planted truth."""

import re
import shutil
import tarfile
from pathlib import Path

import numpy as np
import pytest

import nrcal
from benchmarks.harness import ROOT
from nrcal.files.source import Source

PIN = np.arange(-20, 16.0)
GAIN = 20 - 5 * np.log10(1 + 10 ** ((PIN - 10) / 5))
PHASE = 25 + 8 * 10 ** (PIN / 10) / (10 + 10 ** (PIN / 10))


def run_recipe(title):
    recipes = (ROOT / "docs/file-formats.md").read_text(encoding="utf-8").split("\n## Recipes for other formats\n")[1]
    exec(re.search(rf"### {title}\n.*?```python\n(.*?)```", recipes, re.DOTALL)[1], {})


def check_named(path, title):
    """By its content alone, too."""
    for source in (Path(path), Source("renamed.dat", Path(path).read_bytes())):
        with pytest.raises(ValueError, match=f"this is an? {title} file.*Recipes for other formats"):
            nrcal.fit_amplifier(source)


def two_port(gain, phase):
    return "".join(f"{ghz} -20 0 {gain - loss} {phase} -40 0 -15 0\n" for ghz, loss in ((2.3, 1), (2.4, 0), (2.5, 2)))


def touchstone(_):
    for pin, gain, phase in zip(PIN, GAIN, PHASE, strict=True):
        Path(f"pa_{pin:g}.s2p").write_text(f"! An amplifier\n# GHz S DB R 50\n{two_port(gain, phase)}")
    return "pa_0.s2p"


def citi(data):
    return shutil.copy(data / "measurements" / "vna_sweep.cti", ".")


def mdif(_):
    head = "BEGIN ACDATA\n# GHz S DB R 50\n%F n11x n11y n21x n21y n12x n12y n22x n22y\n"
    blocks = [f"VAR Pin = {pin}\n{head}{two_port(*s21)}END\n" for pin, *s21 in zip(PIN, GAIN, PHASE, strict=True)]
    Path("pa.mdf").write_text("".join(blocks))
    return "pa.mdf"


@pytest.mark.parametrize(("title", "write"), [("Touchstone", touchstone), ("CITI", citi), ("MDIF", mdif)])
def test_a_network_analysers_sweep(title, write, data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    check_named(write(data), title)
    run_recipe(title)
    fit = nrcal.fit_amplifier("bench.csv")
    assert (fit.gain_db, fit.p1db_output, fit.phase_deg) == pytest.approx((20, 27.83, 25), abs=0.05)


def test_an_iq_tar(amplifier_capture, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sent, received = amplifier_capture(gain=2)
    for name, signal, kind, scale in (("input", sent, "float32", 1), ("output", received, "int16", 2**-13)):
        (signal.view(float) / scale).astype(kind).tofile(f"{name}.complex.{kind}")
        Path(f"{name}.xml").write_text(
            '<?xml version="1.0"?>\n<RS_IQ_TAR_FileFormat fileFormatVersion="1"><Format>complex</Format>'
            f'<DataType>{kind}</DataType><ScalingFactor unit="V">{scale}</ScalingFactor>'
            f"<DataFilename>{name}.complex.{kind}</DataFilename></RS_IQ_TAR_FileFormat>"
        )
        with tarfile.open(f"{name}.iq.tar", "w") as archive:
            archive.add(f"{name}.xml")
            archive.add(f"{name}.complex.{kind}")
    check_named("input.iq.tar", "Rohde & Schwarz iq.tar")
    run_recipe("Rohde & Schwarz iq.tar")
    assert np.load("output.npy") == pytest.approx(received, abs=2**-12)
    expected = nrcal.fit_amplifier(sent, received).gain_db
    assert nrcal.fit_amplifier("input.npy", "output.npy").gain_db == pytest.approx(expected, abs=0.02)


def test_four_files_of_i_and_q(data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("I_in", "Q_in", "I_out", "Q_out"):
        shutil.copy(data / "measurements" / f"{name}.txt", ".")
    run_recipe("Four files of I and Q")
    fit = nrcal.fit_amplifier("input.npy", "output.npy")
    assert (fit.gain_db, fit.p1db_input) == pytest.approx((9.54, -7.18), abs=0.03)


def test_a_touchstone_file_with_no_option_line_is_known_by_its_name():
    with pytest.raises(ValueError, match="Touchstone"):
        nrcal.fit_amplifier(Source("PA.S2P", two_port(20, 0).encode()))


@pytest.mark.parametrize("title", ["# GHz sweep, from a CITIFILE", "!CSV A.01.01\nBEGIN CH1_DATA", "% from pa.s2p"])
def test_a_table_with_a_similar_title_is_still_read(title):
    rows = "".join(f"{pin},{gain}\n" for pin, gain in zip(PIN, GAIN, strict=True))
    fit = nrcal.fit_amplifier(Source("pa.s2p.csv", f"{title}\nPin (dBm),Gain (dB)\n{rows}".encode()))
    assert fit.gain_db == pytest.approx(20, abs=0.02)
