import json

import pandas as pd
import pytest
from distributed import LocalCluster

import nrcal
from nrcal.cli import main

SOURCE = """
import numpy as np
import nrcal

def solve(measured):
    return nrcal.Calibration(measured.factors[:, 0] ** {strength}, np.ones(len(measured.drive)))

mine = nrcal.Scheme("Mine", solve, label="My <b>scheme</b>")
"""
SMALL = ["--antennas", "16", "--users", "2"]


@pytest.fixture
def plugin(tmp_path):
    def write(strength=1):
        (tmp_path / "mine.py").write_text(SOURCE.format(strength=strength))
        return ["--plugin", str(tmp_path / "mine.py")]

    return write


def test_evaluate_adds_the_plugins_scheme_and_leaves_no_trace(plugin, capsys):
    assert main(["evaluate", *SMALL, *plugin(), "--json"]) == 0
    rates = {row["scheme"]: row["rate"] for row in json.loads(capsys.readouterr().out)}
    assert rates["Mine"] == pytest.approx(rates["linear_csi"])
    assert main(["evaluate", *SMALL, "--schemes", "Mine"]) == 2


def _study(table, *flags):
    return main(["sweep", *SMALL, "--vary", "ibo_db=2,8", "--out", str(table), *flags])


def _equals(table, twin):
    rates = pd.read_csv(table).pivot(index="ibo_db", columns="scheme", values="rate")
    return rates["Mine"].tolist() == pytest.approx(rates[twin].tolist())


def test_a_study_runs_it_on_processes_and_refuses_to_resume_with_other_code(plugin, tmp_path, capsys):
    table, picture = tmp_path / "study.csv", tmp_path / "study.svg"
    assert _study(table, *plugin(), "--jobs", "2", "--plot", str(picture)) == 0
    assert _equals(table, "linear_csi")
    assert "My &lt;b&gt;scheme" in picture.read_text(encoding="utf-8")
    assert _study(table, *plugin(), "--draws", "2") == 0
    kept = table.read_text()
    assert _study(table, *plugin(0), "--draws", "3") == 2
    assert "other plugin code" in capsys.readouterr().err
    assert _study(table, "--draws", "3") == 2  # the saved study names the file, and must not load it
    assert table.read_text() == kept


def test_long_lived_dask_workers_run_each_studys_own_code(plugin, tmp_path, capsys):
    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        for strength, twin in ((1, "linear_csi"), (0, "uncalibrated")):
            assert _study(tmp_path / f"{twin}.csv", *plugin(strength), "--scheduler", cluster.scheduler_address) == 0
            assert _equals(tmp_path / f"{twin}.csv", twin)
        assert _study(tmp_path / "bad.csv", *plugin("unknown"), "--scheduler", cluster.scheduler_address) == 2
    assert "nrcal: The scheme Mine failed at line 6 of mine.py with NameError" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("def solve(:", "bad.py failed with SyntaxError"),
        ("\nimport missing_package", "bad.py failed at line 2 of bad.py with ModuleNotFoundError"),
        ("raise SystemExit(1)", "SystemExit"),
        ("x = 1", "bad.py defines no scheme"),
        ("import nrcal\nx = nrcal.Scheme('argos', print)", "Two schemes have the name 'argos'"),
        (None, "cannot be read"),
    ],
)
def test_a_faulty_plugin_is_named(tmp_path, capsys, source, words):
    if source is not None:
        (tmp_path / "bad.py").write_text(source)
    assert main(["evaluate", "--plugin", str(tmp_path / "bad.py")]) == 2
    assert words in capsys.readouterr().err


def test_a_scenario_file_cannot_name_code(tmp_path, plugin):
    document = {"format": "nrcal-scenario", "version": 3, "scenario": {"plugin": plugin()[1]}}
    (tmp_path / "scenario.json").write_text(json.dumps(document))
    with pytest.raises(ValueError, match="'plugin' is not a parameter"):
        nrcal.load_scenario(tmp_path / "scenario.json")


def test_two_plugins_never_get_each_others_module_of_one_name(tmp_path, capsys):
    flags = {}
    for name, strength in (("linear_csi", 1), ("uncalibrated", 0)):
        (tmp_path / name).mkdir()
        (tmp_path / name / "tuning.py").write_text(f"STRENGTH = {strength}")
        (tmp_path / name / "mine.py").write_text("import tuning" + SOURCE.format(strength="tuning.STRENGTH"))
        flags[name] = ["--plugin", str(tmp_path / name / "mine.py")]
        assert _study(tmp_path / f"{name}.csv", *flags[name]) == 0
        assert _equals(tmp_path / f"{name}.csv", name)
    assert main(["evaluate", *flags["linear_csi"], *flags["uncalibrated"]]) == 2
    assert "have the same name" in capsys.readouterr().err


def test_a_module_beside_a_plugin_replaces_no_library(plugin, tmp_path):
    (tmp_path / "tabnanny.py").write_text("raise SystemExit('the wrong tabnanny')")
    assert main(["evaluate", *SMALL, "--schemes", "Mine", *plugin("bool(__import__('tabnanny').check)")]) == 0


def _noting(tmp_path, note):
    (tmp_path / "noting.py").write_text(SOURCE.format(strength=1).replace("drive)))", f"drive)), notes=[{note!r}])"))
    return ["--plugin", str(tmp_path / "noting.py"), "--schemes", "Mine", "--antennas", "32"]


@pytest.mark.parametrize("note", ["One.\nTwo.", 'One "a",\n\n2,0,Mine\n', "One.\r\nTwo.", "One.\rTwo."])
def test_a_study_resumes_wherever_a_note_of_several_lines_was_cut(tmp_path, note):
    table, flags = tmp_path / "study.csv", _noting(tmp_path, note)
    assert _study(table, *flags) == 0
    whole = table.read_bytes()
    assert [text.splitlines()[:2] for text in pd.read_csv(table).note] == [note.splitlines()[:2]] * 2
    for end in (index + 1 for index, byte in enumerate(whole) if byte in b'"\n'):
        table.write_bytes(whole[:end])
        assert _study(table, *flags) == 0
        assert table.read_bytes() == whole


@pytest.mark.parametrize(("cell", "line_end"), [(b'"Old\nrow"', b"\n"), (b"Old\rrow", b"\n"), (b'"Old\nrow"', b"\r\n")])
def test_an_older_table_keeps_its_rows_with_such_notes(tmp_path, cell, line_end):
    table, flags = tmp_path / "study.csv", _noting(tmp_path, "New")
    assert _study(table, *flags) == 0
    table.write_bytes(table.read_bytes().replace(b"New", cell).replace(b"\n", line_end))
    assert _study(table, *flags, "--draws", "2") == 0
    assert [note.split() for note in pd.read_csv(table).note] == [["Old", "row"]] * 2 + [["New"]] * 2
