"""A sample of every version of every format. Never edit one: add the next version beside it."""

import csv
import json
import shutil
from urllib.parse import parse_qsl

import numpy as np
import pytest

import nrcal
from nrcal.cli import main
from widgets.lessons.opening import state_of_link
from widgets.lessons.steps import successor_of
from widgets.state.address import texts_of

NEWEST = "worst_rate,training_share"  # columns that older studies lack


@pytest.mark.parametrize("version", [1, 2, 3, 4, 5])
def test_scenario_versions(data, version):
    path = data / f"formats/scenario-{version}.json"
    saved, loaded = json.loads(path.read_text())["scenario"], nrcal.load_scenario(path)
    curve = saved.pop("measured_amplifier")
    assert saved.items() <= loaded.param.values().items()
    assert loaded.measured_amplifier.gains == tuple(complex(*gain) for gain in curve["gains"])
    assert loaded.measured_amplifier.plain() == curve


@pytest.mark.parametrize("version", [1, 2, 3, 4, 5])
def test_link_versions(data, version):
    texts = dict(parse_qsl((data / f"formats/link-{version}.txt").read_text().strip().lstrip("?")))
    state, faults = state_of_link(texts.items())
    assert not faults
    place = successor_of(texts.pop("lesson", ""), int(texts.pop("step", 1)))
    assert (state.lesson, state.step) == place
    if texts.pop("pinned", None):
        assert (state.pinned.ibo_db, state.pinned.precoder, state.pinned.antennas) == (2.5, "mr", 256)
    assert texts.items() <= (texts_of(state) | {"v": str(version)}).items()


@pytest.mark.parametrize("kind", ["csv", "npz"])
def test_capture_version_1(data, kind):
    expected = nrcal.evaluate(
        nrcal.Scenario(antennas=6, users=2, levels=3, estimator="maximum_likelihood"), "polynomial_nrc"
    ).calibration
    result = nrcal.calibrate(data / f"formats/capture-1.{kind}")
    np.testing.assert_allclose(result.coefficients, expected.coefficients, rtol=1e-4)


def test_study_version_1_resumes_and_a_seed_keeps_its_meaning(data, tmp_path, capsys):
    for name in ("study-1.csv", "study-1.study.json"):
        shutil.copy(data / "formats" / name, tmp_path)
    table = tmp_path / "study-1.csv"
    *kept, last = table.read_text().splitlines()
    table.write_text("\n".join(kept) + "\n")
    flags = "--antennas 16 --users 2 --vary ibo_db=2,8 --schemes joint_nrc --methods waveform"
    assert main(["sweep", *flags.split(), "--out", str(table)]) == 0
    *earlier, redone = table.read_text().splitlines()
    assert earlier == [
        kept[0] + f",back_off_db,radiated_db,efficiency,aclr_db,{NEWEST},nrcal",
        kept[1] + ",,,,,,,0.1.0",
    ]
    assert redone.endswith(f",{nrcal.__version__}")
    assert "rows from nrcal 0.1.0" in capsys.readouterr().err
    assert float(redone.split(",")[4]) == pytest.approx(float(last.split(",")[4]), rel=1e-4)
    with pytest.warns(UserWarning, match="mixes rows of nrcal 0.1.0"):
        nrcal.plot(table)
    assert main(["sweep", *flags.split(), "--out", str(table), "--plot", str(tmp_path / "s.svg")]) == 0
    assert "was complete, and keeps its numbers" in capsys.readouterr().err


@pytest.mark.parametrize("version", [2, 3, 4, 5])
def test_later_study_versions_are_kept_as_they_are(data, tmp_path, version):
    for name in (f"study-{version}.csv", f"study-{version}.study.json"):
        shutil.copy(data / "formats" / name, tmp_path)
    flags = "--antennas 16 --users 2 --vary ibo_db=2,8 --schemes linear_rc --power-control best --draws 2"
    assert main(["sweep", *flags.split(), "--out", str(tmp_path / f"study-{version}.csv")]) == 0
    resumed = (tmp_path / f"study-{version}.csv").read_text()
    saved = list(csv.DictReader((data / f"formats/study-{version}.csv").read_text().splitlines()))
    *kept, third, fourth = csv.DictReader(resumed.splitlines())
    assert kept == [dict.fromkeys(NEWEST.split(","), "") | row for row in saved]
    assert 0 < float(third["worst_rate"]) < float(fourth["rate"])


def test_a_study_of_release_0_1_with_its_default_schemes_resumes(data, tmp_path):
    for name in ("study-1-default.csv", "study-1-default.study.json"):
        shutil.copy(data / "formats" / name, tmp_path)
    table = tmp_path / "study-1-default.csv"
    for draws in (2, 3):
        assert main(["sweep", "--antennas", "16", "--users", "2", "--draws", str(draws), "--out", str(table)]) == 0
        assert len(table.read_text().splitlines()) == 1 + 7 * draws


def test_a_link_of_version_1_keeps_its_opening_schemes():
    assert "perfect_nrc" in state_of_link([("v", "1")])[0].options.schemes
