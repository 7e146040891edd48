"""`nrcal fit-amplifier` on the largest recordings that it takes, with the address space capped at 4 GB."""

import contextlib
import io
import json
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.signal import firwin, oaconvolve
from threadpoolctl import threadpool_limits

from nrcal.arrays import Array
from nrcal.cli import main
from nrcal.files.source import SIZE_LIMIT

from .report import Row

_CAP, _LONGEST_SECONDS = 4 * 10**9, 30
_DELAY, _FREQUENCY = 1_234_567, 1.7e-4  # samples, and cycles per sample
_PARTS = {"ci16_le": "<i2", "raw complex64": "<f4"}  # the type of I and of Q
_RMS = 0.2  # of full scale, so that hardly a peak is clipped


class _Run(NamedTuple):
    seconds: float
    peak_bytes: int
    is_right: bool


def _count(kind: str) -> int:
    return SIZE_LIMIT // (2 * np.dtype(_PARTS[kind]).itemsize)


def _save(samples: Array, kind: str, stem: Path) -> str:
    parts, part = samples.astype(np.complex64).view(np.float32), np.dtype(_PARTS[kind])
    if part.kind == "f":
        path = stem.with_suffix(".cf32")
    else:
        path, parts = stem.with_suffix(".sigmf-data"), (parts.clip(-1, 1) * np.iinfo(part).max).round()
        facts = {"global": {"core:datatype": kind, "core:version": "1.0.0"}, "captures": [], "annotations": []}
        stem.with_suffix(".sigmf-meta").write_text(json.dumps(facts))
    parts.astype(part).tofile(path)
    return str(path)


def _record(kind: str, folder: Path) -> list[str]:
    count = _count(kind)
    noise = np.random.default_rng(0).standard_normal(2 * (count + _DELAY), np.float32).view(np.complex64)
    signal = oaconvolve(noise, firwin(63, 0.25).astype(np.float32), "same")
    signal *= _RMS / signal.std()
    early = signal[:count]
    received = early / (1 + np.abs(early / (2 * _RMS)) ** 4) ** 0.25
    received *= np.exp(2j * np.pi * _FREQUENCY * np.arange(count))
    return [_save(signal[_DELAY:], kind, folder / "input"), _save(received, kind, folder / "output")]


def _fit(files: list[str]) -> _Run:
    if sys.platform == "linux":  # macOS refuses the cap
        resource.setrlimit(resource.RLIMIT_AS, (_CAP, _CAP))
    start = time.process_time()
    with threadpool_limits(1), contextlib.redirect_stdout(io.StringIO()) as printed:
        failed = main(["fit-amplifier", *files, "--json"])
    seconds, unit = time.process_time() - start, 1 if sys.platform == "darwin" else 1024
    is_right = not failed and abs(json.loads(printed.getvalue())["delay_samples"] - _DELAY) < 0.01
    return _Run(seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit, is_right)


def rows() -> Iterator[Row]:
    # A child's peak memory starts from its parent's, but a fork server's children start from that small server's.
    context = multiprocessing.get_context("forkserver")
    for kind in _PARTS:
        with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, context, max_tasks_per_child=1) as fresh:
            run = fresh.submit(_fit, fresh.submit(_record, kind, Path(folder)).result()).result()
        yield Row(
            f"Fit two {SIZE_LIMIT // 10**6} MB recordings, {kind}, {_count(kind) / 1e6:g} million samples each",
            f"{run.seconds:.1f} s of one core, {run.peak_bytes / 1e9:.2f} GB" if run.is_right else "failed",
            f"{_LONGEST_SECONDS} s, {_CAP // 10**9} GB",
            run.is_right and run.seconds <= _LONGEST_SECONDS and run.peak_bytes <= _CAP,
        )
