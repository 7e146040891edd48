"""A user's program, type-checked against the wheel. `.ci/run` names the installed command in NRCAL_INSTALLED."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

PROGRAM = """
from typing import assert_type

import numpy as np

import nrcal

scenario = nrcal.Scenario(antennas=64, ibo_db=2.5, measured_amplifier=nrcal.amplifier_from(np.tanh))
scenario.users = 4
scenario.ibo_db += 1
scenario.precoder = "rzf"
scenario.measured_amplifier = nrcal.fit_amplifier("bench.csv").amplifier
ones = np.ones(scenario.antennas)
own = nrcal.Scheme("own", lambda measured: nrcal.Calibration(measured.factors[:, 0], ones))
hardware = nrcal.Hardware(ones, ones, ones, ones[:4], ones[:4], ones[:4])
result = nrcal.evaluate(scenario, own, "waveform", hardware=hardware)
assert_type(result, nrcal.Result)
assert_type(result.rate, float)
assert_type(result.calibration, nrcal.Calibration)
assert_type(nrcal.calibrate("capture.csv").rates(scenario).channel_weights, float)
nrcal.plot(nrcal.sweep(scenario, "ibo_db", np.arange(5), ["linear_rc", own]))
nrcal.pattern(scenario, directions=np.array([0, 30]), angles=np.linspace(-90, 90))

nrcal.Scenario(antenas=64)  # wrong
nrcal.Scenario(antennas="many")  # wrong
nrcal.evaluate(scenario, trials=2.5)  # wrong
result.rates  # wrong
"""


@pytest.mark.skipif("NRCAL_INSTALLED" not in os.environ, reason="NRCAL_INSTALLED names no installed copy")
def test_mypy_finds_a_users_mistakes_and_nothing_else(tmp_path):
    python = Path(os.environ["NRCAL_INSTALLED"]).with_name("python")
    (tmp_path / "program.py").write_text(PROGRAM, encoding="utf-8")
    command = [sys.executable, "-m", "mypy", "--strict", "--python-executable", python, "program.py"]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    found = {int(number) for number in re.findall(r"program.py:(\d+): error", report.stdout)}
    wrong = {number for number, line in enumerate(PROGRAM.split("\n"), 1) if line.endswith("# wrong")}
    assert found == wrong, report.stdout + report.stderr
