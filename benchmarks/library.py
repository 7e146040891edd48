"""The library's speed and memory."""

import multiprocessing
import resource
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from threadpoolctl import threadpool_limits

import nrcal
from nrcal.calibration import slp
from nrcal.calibration.schemes.nonlinear import GuardedResponse
from nrcal.calibration.training.fit import fit_curves
from nrcal.calibration.training.simulation import Plan, send_pilots, train, uplink_statistics
from nrcal.model.amplifier import Rapp
from nrcal.model.hardware import radio_of
from nrcal.model.scenario import DEFAULTS, changed
from nrcal.model.streams import BLOCK, fading
from nrcal.rates.power_control import link_of
from nrcal.work.cache import CACHE, PILOT_DRAWS

from .baselines import prop4_least_squares, slsqp_g0
from .report import Row, against, median_time, milliseconds

_POINTS, _DRAWS = 25, 500
_TIMES_SIONNA = 15


def forget() -> None:
    """Empty the cache, but for the amplifier's table, which a process builds once."""
    CACHE.clear()
    PILOT_DRAWS.clear()
    Rapp().bussgang(np.ones(1))


def _sionna_point() -> float | None:
    """The precoder alone, for one point, on all cores."""
    try:
        import torch
        from sionna.phy.mimo import rzf_precoding_matrix
    except ImportError:
        return None
    channels = torch.randn(_DRAWS, DEFAULTS.users, DEFAULTS.antennas, dtype=torch.complex64)
    return median_time(lambda: rzf_precoding_matrix(channels), 11)


def _monte_carlo() -> Iterator[Row]:
    scenario, ibos = nrcal.Scenario(trials=_DRAWS), np.linspace(0, 20, _POINTS)

    def draw_channels() -> None:
        forget()
        for block in range(_DRAWS // BLOCK):
            fading(scenario.seed, block, scenario.users, scenario.antennas)

    cases = (("channels given, as for Sionna", draw_channels), ("drawing the channels too", forget))
    for case, before in cases:
        with threadpool_limits(1):
            ours = median_time(lambda: nrcal.sweep(scenario, "ibo_db", ibos, "uncalibrated", "monte_carlo"), 9, before)
        what, point = f"Monte Carlo, {_POINTS} IBO points × {_DRAWS} draws, {case}", _sionna_point()
        if point is None:
            yield Row(what, milliseconds(ours), f"{_TIMES_SIONNA}×", None, "Sionna is not installed")
        else:
            is_met, baseline = _POINTS * point >= _TIMES_SIONNA * ours, f"Sionna: {against(ours, _POINTS * point)}"
            yield Row(what, milliseconds(ours), f"{_TIMES_SIONNA}×", is_met, baseline)


def _calibration() -> Iterator[Row]:
    small = changed(DEFAULTS, antennas=64)
    capture = send_pilots(radio_of(small), Plan.of(small, rising=True))
    dense = median_time(lambda: prop4_least_squares(capture, small.order), 3)
    radio = radio_of(DEFAULTS)
    drive = uplink_statistics(radio.hardware).drive
    curves = fit_curves(train(radio, Plan.of(DEFAULTS, rising=True)), DEFAULTS.order)
    response = GuardedResponse(curves, drive, DEFAULTS.peak_drive, strict=False)
    general = median_time(lambda: slsqp_g0(response, drive, response.ceiling), 3)

    def trained() -> None:
        forget()
        train(radio_of(DEFAULTS), Plan.of(DEFAULTS, rising=True))

    with threadpool_limits(1):
        whole = median_time(lambda: link_of(DEFAULTS, "polynomial_nrc"), 11, forget)
        alone = median_time(lambda: slp.solve(response, drive, response.ceiling), 21)
        joint = median_time(lambda: link_of(DEFAULTS, "joint_nrc"), 11, trained)
    yield Row(
        "Training, fit and SLP",
        milliseconds(whole),
        "50 ms",
        whole <= 0.05,
        f"Prop. 4 at M = 64: {against(whole, dense)}",
    )
    yield Row("SLP alone", milliseconds(alone), "50×", general / alone >= 50, f"SLSQP: {against(alone, general)}")
    yield Row("Joint NRC after training", milliseconds(joint), "50 ms", joint <= 0.05)


def _measured_array() -> Iterator[Row]:
    settings = changed(DEFAULTS, coupling_decay=3.7, pilot_snr_db=10)
    capture = send_pilots(radio_of(settings), Plan.of(settings, rising=True))
    arrays = {"gain": capture.gains.transpose(0, 2, 1), "drive": capture.levels}
    seconds = median_time(lambda: nrcal.calibrate(arrays), 3)
    yield Row("`calibrate` by maximum likelihood, 5 levels, κ = 3.7", f"{seconds:.2f} s", "2 s", seconds <= 2)


def _at_size(antennas: int, users: int) -> tuple[float, float, float]:
    """Seconds to train, seconds to simulate, and the peak bytes of this process."""
    scenario = nrcal.Scenario(antennas=antennas, users=users)
    with threadpool_limits(1):
        training = median_time(lambda: nrcal.evaluate(scenario, "polynomial_nrc"), 3, forget)
        simulation = median_time(lambda: nrcal.evaluate(scenario, method="monte_carlo"), 1, forget)
        nrcal.evaluate(scenario, "joint_nrc", "waveform")
    unit = 1 if sys.platform == "darwin" else 1024
    return training, simulation, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def _scale() -> Iterator[Row]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        small, large = fresh.map(_at_size, (DEFAULTS.antennas, 2560), (DEFAULTS.users, 200))
    yield Row("Peak memory at M = 2560, K = 200", f"{large[2] / 1e9:.2f} GB", "2 GB", large[2] < 2e9)
    for index, (name, law, most) in enumerate((("Training", "M²·N", 100), ("Monte Carlo", "M·K²", 1000))):
        growth = large[index] / small[index]
        baseline = f"At M = 256, K = 20: {milliseconds(small[index])}; grows {growth:.0f}×"
        yield Row(f"{name} at that size", f"{large[index]:.1f} s", f"{law}: {most}×", growth <= most, baseline)


def _import() -> Iterator[Row]:
    def seconds(modules: str) -> float:
        return median_time(lambda: subprocess.run([sys.executable, "-c", f"import {modules}"], check=True), 7)

    ours, floor = seconds("nrcal"), seconds("numpy, param")
    yield Row(
        "Starting Python and `import nrcal`", milliseconds(ours), "", None, f"NumPy and Param: {milliseconds(floor)}"
    )


def rows() -> Iterator[Row]:
    yield from _scale()  # first, as a child's peak memory starts from its parent's
    yield from _monte_carlo()
    yield from _calibration()
    yield from _measured_array()
    yield from _import()
