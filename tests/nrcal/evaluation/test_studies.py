import json
import socket

import pandas as pd
import pytest

import nrcal
from nrcal.cli import main
from nrcal.evaluation.studies import workers as study

SMALL = ["--antennas", "24", "--users", "3", "--trials", "20", "--schemes", "uncalibrated,joint_nrc"]
GRID = ["sweep", *SMALL, "--methods", "refined,waveform", "--vary", "ibo_db=0:4:2", "--vary", "ideal_users=no,yes"]


def run(table, *more):
    assert main([*GRID, "--draws", "2", "--out", str(table), *more]) == 0
    return table.read_bytes()


def test_a_sweep_writes_the_librarys_numbers_with_its_scenario_beside_them(tmp_path):
    run(tmp_path / "s.csv")
    table = pd.read_csv(tmp_path / "s.csv").set_index(["ibo_db", "ideal_users", "draw", "scheme", "method"])
    scenario = nrcal.Scenario(antennas=24, users=3, trials=20, ibo_db=2, ideal_users=True, seed=1)
    assert len(table) == 3 * 2 * 2 * 4
    expected = nrcal.evaluate(scenario, "joint_nrc", "waveform").rate
    assert table.rate[2, True, 1, "joint_nrc", "waveform"] == pytest.approx(expected, 1e-12)
    beside = json.loads((tmp_path / "s.study.json").read_text())
    assert (beside["nrcal"], beside["scenario"]["antennas"]) == (nrcal.__version__, 24)


def test_an_interrupted_sweep_keeps_its_points_and_resumes(tmp_path, monkeypatch):
    whole, table, calls, run_point = run(tmp_path / "whole.csv"), tmp_path / "s.csv", [], study.run_point

    def interrupted_once(*arguments):
        calls.append(arguments)
        if len(calls) == 6:
            raise KeyboardInterrupt
        return run_point(*arguments)

    monkeypatch.setattr(study, "run_point", interrupted_once)
    assert main([*GRID, "--draws", "2", "--out", str(table)]) == 130
    table.write_bytes(table.read_bytes()[:-9])  # as if the power had failed within a row
    assert run(table) == whole
    assert len(calls) == 6 + 12 - 4


def test_processes_and_dask_give_identical_numbers(tmp_path):
    from distributed import LocalCluster

    alone = run(tmp_path / "alone.csv")
    assert run(tmp_path / "jobs.csv", "--jobs", "2") == alone
    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        assert run(tmp_path / "dask.csv", "--scheduler", cluster.scheduler_address) == alone


def test_another_study_never_overwrites_a_table(tmp_path, capsys):
    before = run(tmp_path / "s.csv")
    assert main([*GRID, "--snr-db", "3", "--out", str(tmp_path / "s.csv")]) == 2
    assert "another scenario" in capsys.readouterr().err
    assert (tmp_path / "s.csv").read_bytes() == before


def test_flags_override_a_scenario_file(tmp_path, capsys):
    nrcal.save_scenario(nrcal.Scenario(antennas=24, users=3, ibo_db=9), tmp_path / "own.json")
    assert main(["evaluate", str(tmp_path / "own.json"), "--ibo-db", "2,5", "--schemes", "argos", "--json"]) == 0
    (record,) = json.loads(capsys.readouterr().out)
    assert record["rate"] == nrcal.evaluate(nrcal.Scenario(antennas=24, users=3, ibo_db=2.5), "argos").rate


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["evaluate", "--antennas", "9999"], "3 to 4096"),
        (["evaluate", "--antennas", "8"], "Zero forcing"),
        (["sweep", "--vary", "ibo_db=0:5:0"], "step"),
        (["sweep", "--vary", "ibo_db=0:2.5:10"], "start:stop:step"),
        (["sweep", "--vary", "colour=1"], "not a parameter"),
        (["figures", "9"], "3 to 8"),
    ],
)
def test_bad_flags_get_one_clear_line(arguments, words, capsys):
    assert main(arguments) == 2
    assert words in capsys.readouterr().err


def test_serving_on_a_taken_port_is_refused(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["serve", "--port", str(taken.getsockname()[1])]) == 2
    assert "another --port" in capsys.readouterr().err
