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
    assert "My &lt;b&gt;scheme" in picture.read_text()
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
