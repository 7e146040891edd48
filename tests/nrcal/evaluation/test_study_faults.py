"""Workers and schedulers that differ, vanish or never come."""

import io
import json
import os
import subprocess
import sys
import time
from types import SimpleNamespace

import psutil
import pytest
from distributed import LocalCluster

from benchmarks.harness import ROOT
from nrcal.cli import main
from nrcal.evaluation.studies import workers as study_workers

SWEEP = ["sweep", "--antennas", "16", "--users", "2", "--schemes", "argos", "--vary", "ibo_db=0:10:5"]


def cluster(workers):
    return LocalCluster(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")


def rows(table):
    return len(table.read_text().splitlines()) - 1 if table.exists() else 0


def until(test):
    deadline = time.monotonic() + 90
    while not test():
        assert time.monotonic() < deadline
        time.sleep(0.1)


@pytest.mark.parametrize(
    ("package", "words"), [("__version__ = '0.0.7'", "has nrcal 0.0.7"), ("raise ImportError", "has no nrcal")]
)
def test_a_worker_with_another_release_or_none_is_refused_by_name(package, words, tmp_path, capsys):
    table = tmp_path / "s.csv"
    assert main([*SWEEP, "--out", str(table)]) == 0
    (tmp_path / "nrcal.py").write_text(package)
    with cluster(1) as own:
        with own.get_client() as client:
            client.run(exec, f"import sys; sys.path.insert(0, {str(tmp_path)!r}); sys.modules.pop('nrcal', None)")
        assert main([*SWEEP, "--draws", "2", "--out", str(table), "--scheduler", own.scheduler_address]) == 2
    assert words in capsys.readouterr().err
    assert rows(table) == 3


def test_swapped_vary_flags_are_named(tmp_path, capsys):
    flags = ["sweep", "--antennas", "16", "--schemes", "argos", "--out", str(tmp_path / "s.csv")]
    assert main([*flags, "--vary", "users=2", "--vary", "ibo_db=3"]) == 0
    assert main([*flags, "--vary", "ibo_db=3", "--vary", "users=2"]) == 2
    assert "in its order: users, ibo_db" in capsys.readouterr().err


def test_a_scheduler_without_workers_says_so(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("nrcal.evaluation.studies.cluster.WAIT_FOR_WORKERS", 0)
    with cluster(0) as own:
        assert main([*SWEEP, "--out", str(tmp_path / "s.csv"), "--scheduler", own.scheduler_address]) == 2
    assert "No worker has joined" in capsys.readouterr().err


def start(*arguments, path=ROOT, **options):
    command = [sys.executable, "-P", "-m", *map(str, arguments)]
    return subprocess.Popen(command, env=os.environ | {"PYTHONPATH": str(path)}, text=True, **options)


def test_a_scheduler_without_nrcal_serves_until_it_dies(tmp_path):
    (tmp_path / "nrcal.py").write_text("raise ImportError")
    table, facts, local = tmp_path / "s.csv", tmp_path / "scheduler.json", ("--host", "127.0.0.1", "--no-dashboard")
    more = ("--port", 0, "--dashboard-address", "127.0.0.1:0", "--scheduler-file", facts)
    scheduler = start("distributed.cli.dask_scheduler", *local, *more, path=tmp_path, stderr=subprocess.DEVNULL)
    worker = start("distributed.cli.dask_worker", *local, *more[2:], "--no-nanny", stderr=subprocess.DEVNULL)
    try:
        until(lambda: facts.exists() and "address" in facts.read_text())
        address = json.loads(facts.read_text())["address"]
        sweep = start("nrcal", *SWEEP, "--draws", 9000, "--out", table, "--scheduler", address, stderr=subprocess.PIPE)
        until(lambda: rows(table) > 3 or sweep.poll() is not None)
        scheduler.kill()
        printed = sweep.communicate(timeout=90)[1]
    finally:
        for process in (scheduler, worker):
            process.kill()
            process.wait()
    assert (sweep.returncode, "Traceback" in printed) == (2, False), printed
    assert "scheduler has no nrcal" in printed
    assert f"keeps its {rows(table)} finished points" in printed


def test_killing_a_sweep_ends_its_workers(tmp_path):
    sweep = start("nrcal", *SWEEP, "--draws", 9000, "--jobs", 2, "--out", tmp_path / "s.csv", stderr=subprocess.DEVNULL)
    try:
        until(lambda: rows(tmp_path / "s.csv"))
        children = psutil.Process(sweep.pid).children()
    finally:
        sweep.kill()
        sweep.wait()

    def has_ended(child):
        try:
            return child.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert len(children) >= 2
    until(lambda: all(map(has_ended, children)))


def test_windows_gets_no_more_workers_than_it_allows(monkeypatch):
    monkeypatch.setattr(study_workers, "sys", SimpleNamespace(platform="win32"))
    told = []
    workers = study_workers.Processes(100, told.append)
    workers.close()
    assert (workers.window, len(told)) == (2 * 61, 1)


def test_a_console_without_greek_gets_the_letters_names(monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), "ascii", write_through=True)
    monkeypatch.setattr(sys, "stderr", console)
    assert main(["evaluate", "--ibo-db", "0", "--methods", "prop3", "--schemes", "uncalibrated"]) == 2
    assert b"at delta^2 = 0.05" in console.buffer.getvalue()
