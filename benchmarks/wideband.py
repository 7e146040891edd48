"""The OFDM simulation's speed against Sionna, and its memory."""

import multiprocessing
import resource
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import nrcal
from nrcal.model.band import OVERSAMPLING, SUBCARRIERS, TRIALS_PER_DRAW, multipath
from nrcal.model.scenario import DEFAULTS

from .library import forget
from .report import Row, against, median_time, milliseconds

_DRAWS = DEFAULTS.trials // TRIALS_PER_DRAW
_IBOS_DB = (2, 4, 6, 8, 10)


def _sionna(points: int) -> float | None:
    """Given the channels: precode, modulate, amplify, demodulate, and pass the channel. Points share the precoding."""
    try:
        import torch
        from sionna.phy.mimo import rzf_precoding_matrix
        from sionna.phy.ofdm import OFDMDemodulator, OFDMModulator
    except ImportError:
        return None
    size, side = OVERSAMPLING * SUBCARRIERS, (OVERSAMPLING - 1) * SUBCARRIERS // 2
    modulator, demodulator = OFDMModulator(0), OFDMDemodulator(size, 0, 0)
    channels = torch.randn(_DRAWS, SUBCARRIERS, DEFAULTS.users, DEFAULTS.antennas, dtype=torch.complex64)

    def simulate() -> None:
        for channel in channels:  # one draw at a time is its fastest here, as it stays in the processor's cache
            symbols = torch.randn(SUBCARRIERS, DEFAULTS.users, 1, dtype=torch.complex64)
            carriers = (rzf_precoding_matrix(channel) @ symbols).permute(1, 2, 0)
            samples = modulator(torch.nn.functional.pad(carriers, (side, side)))
            for point in range(points):
                output = demodulator(samples * torch.rsqrt(1 + samples.abs() ** 2 / (1 + point)))
                torch.matmul(channel, output[..., side:-side].permute(2, 0, 1))

    return median_time(simulate, 5)


def _speed(what: str, ibos_db: tuple[int, ...]) -> Row:
    scenario = nrcal.Scenario(delay_spread=2)

    def draw_channels() -> None:
        """Sionna is given its channels, so their random numbers are not timed here either."""
        forget()
        for index in range(_DRAWS):
            multipath(scenario.seed, index, scenario.delay_spread, scenario.users, scenario.antennas)

    ours = median_time(lambda: nrcal.sweep(scenario, "ibo_db", ibos_db, "uncalibrated", "waveform"), 5, draw_channels)
    what, theirs = f"OFDM simulation, {_DRAWS} draws, {what}", _sionna(len(ibos_db))
    if theirs is None:
        return Row(what, milliseconds(ours), "3×", None, "Sionna is not installed")
    return Row(what, milliseconds(ours), "3×", theirs >= 3 * ours, f"Sionna: {against(ours, theirs)}")


def _peak_bytes(trials: int) -> float:
    nrcal.evaluate(nrcal.Scenario(delay_spread=2, memory=0.05, trials=trials), "predistorted_nrc", "waveform")
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def rows() -> Iterator[Row]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        peaks = np.array(list(fresh.map(_peak_bytes, (DEFAULTS.trials, 10 * DEFAULTS.trials)))) / 1e9
    measured = f"{peaks[0]:.2f} GB, {peaks[1]:.2f} GB"
    yield Row("Peak memory of the OFDM simulation, and at ten times the draws", measured, "1 GB", peaks.max() < 1)
    yield _speed("one point", _IBOS_DB[:1])
    yield _speed(f"{len(_IBOS_DB)} IBO points", _IBOS_DB)
