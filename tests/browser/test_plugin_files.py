"""A plugin finds its data and its modules in the same way under every command."""

import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from benchmarks.harness import NRCAL_SERVE, ROOT, panel_serve, served

SOURCE = """
import numpy as np
import nrcal
import early

np.load("weights.npy")

def solve(measured):
    import late, project
    strength = np.load("weights.npy") * early.ONE * late.ONE * project.ONE
    return nrcal.Calibration(measured.factors[:, 0] ** strength, np.ones(len(measured.drive)))

mine = nrcal.Scheme("Mine", solve)
"""
FLAGS = ["--antennas", "16", "--users", "2", "--schemes", "linear_csi,Mine", "--plugin", "ideas/mine.py"]
SCRIPT = [sys.executable, "-P", "-c", "import sys, nrcal.cli; sys.exit(nrcal.cli.main())"]  # as `nrcal` does
MODULE = [sys.executable, "-m", "nrcal"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The scheme equals linear_csi only if each of its files is the right one."""
    (tmp_path / "ideas").mkdir()
    (tmp_path / "ideas/mine.py").write_text(SOURCE)
    for name in ("ideas/early.py", "ideas/late.py", "project.py"):
        (tmp_path / name).write_text("ONE = 1")
    (tmp_path / "early.py").write_text("ONE = 0")
    np.save(tmp_path / "weights.npy", 1.0)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("command", [[*SCRIPT, "evaluate"], [*MODULE, "sweep", "--jobs", "2"]], ids=["nrcal", "-m"])
def test_the_commands_and_their_workers_find_the_same_files(folder, command):
    subprocess.run([*command, *FLAGS, "--out", "rates.csv"], check=True)
    twin, mine = pd.read_csv(folder / "rates.csv").rate
    assert mine == pytest.approx(twin)


@pytest.mark.xdist_group("own servers")
@pytest.mark.parametrize("bare", [pytest.param(False, id="nrcal serve"), pytest.param(True, id="panel serve")])
def test_a_server_finds_them_and_a_relative_folder_of_lessons(folder, monkeypatch, new_tab, bare):
    (folder / "widgets.py").write_text("raise SystemExit('the wrong widgets')")
    (folder / "ideas/power.md").write_text("# My own power\n## Step\nask: Why?\n")
    monkeypatch.setenv("NRCAL_LESSONS", "ideas")
    monkeypatch.setenv("NRCAL_PLUGINS", os.path.join("ideas", "mine.py"))
    python, *flags = panel_serve(str(ROOT / "app.py")) if bare else NRCAL_SERVE
    with served([python, "-P", *flags], folder) as server:
        page = new_tab("antennas=16&users=2&trials=20&schemes=linear_csi,Mine", at=server).page
        assert page.inner_text("[data-scheme=Mine] .rate") == page.inner_text("[data-scheme=linear_csi] .rate")
        page.close()
        page = new_tab("view=lessons", at=server).page
        assert "My own power" in page.inner_text("#prose")
        page.close()
