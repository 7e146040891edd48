import asyncio
import json
import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

import nrcal

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
threadpool_limits(1)  # the tests run in several processes
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # and start more
os.environ["NRCAL_QUIET_SECONDS"] = "3600"  # or each of their servers would compute the whole course


@pytest.fixture(scope="session")
def data():
    return Path(__file__).parent / "data"


@pytest.fixture(scope="session")
def reference(data):
    return json.loads((data / "link.json").read_text())


@pytest.fixture(scope="session")
def on_reference(reference):
    """Evaluates the reference link."""
    arrays = {name: np.array(values) for name, values in reference["hardware"].items()}
    hardware = nrcal.Hardware(**{name: a @ [1, 1j] if a.ndim == 2 else a for name, a in arrays.items()})
    scenario = nrcal.Scenario(antennas=48, users=6, ibo_db=5, snr_db=30)
    return lambda scheme, method, **more: nrcal.evaluate(scenario, scheme, method, hardware=hardware, **more)


@pytest.fixture
def amplifier_capture():
    """Makes a band-limited signal and a Saleh amplifier's noisy answer, delayed, scaled and turned."""

    def make(delay=0.0, gain=1.0, count=3000, noise=0.003):
        random = np.random.default_rng(1)
        frequencies = np.fft.fftfreq(count)
        spectrum = (random.standard_normal((count, 2)) @ [1, 1j]) * (np.abs(frequencies) < 0.1)
        sent, late = (np.fft.ifft(spectrum * np.exp(-2j * np.pi * frequencies * lag)) for lag in (0, delay))
        sent, late = (0.4 * signal / sent.std() for signal in (sent, late))
        r2 = np.abs(late) ** 2
        received = late / (1 + 1.1517 * r2) * np.exp(4.0033j * r2 / (1 + 9.104 * r2))
        return sent, gain * (received + noise * (random.standard_normal((count, 2)) @ [1, 1j]))

    return make


@pytest.fixture
def write_table(tmp_path):
    def write(name, header, *columns):
        path = tmp_path / name
        np.savetxt(path, np.column_stack(columns), "%.9g", ",", header=header, comments="")
        return path

    return write


@pytest.fixture
def amplifier_file(amplifier_capture, write_table):
    sent, received = amplifier_capture(delay=2.5, gain=3j)
    return write_table("amplifier.csv", "I_in,Q_in,I_out,Q_out", sent.real, sent.imag, received.real, received.imag)


@pytest.hookimpl(wrapper=True)
def pytest_pyfunc_call(pyfuncitem):
    """Playwright leaves its event loop running on this thread, and a dashboard would wait for that loop in vain."""
    loop = None if "browser" in pyfuncitem.fixturenames else asyncio._get_running_loop()
    if loop:
        asyncio._set_running_loop(None)
    try:
        return (yield)
    finally:
        if loop:
            asyncio._set_running_loop(loop)
