"""Runs a study's points here, on local processes or on Dask."""

import multiprocessing
import signal
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from contextlib import contextmanager
from itertools import islice
from typing import Any

from .study import Point, Study, run_point


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def _executor(jobs: int, scheduler: str | None) -> Iterator[Any]:
    if scheduler is None:
        pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _ignore_interrupts)
        try:
            yield pool
        finally:
            pool.shutdown(cancel_futures=True)
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError('--scheduler needs Dask. Install it with: pip install "dask[distributed]"') from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise ValueError(f"No Dask scheduler answers at {scheduler}.") from None
    with client:
        yield client.get_executor(pure=False)


def results(study: Study, points: Iterable[Point], jobs: int, scheduler: str | None) -> Iterator[tuple[Point, str]]:
    if jobs == 1 and scheduler is None:
        yield from ((point, run_point(study, point)) for point in points)
        return
    remaining, window = iter(points), 2 * jobs if scheduler is None else 1024
    with _executor(jobs, scheduler) as executor:
        running: dict[Any, Point] = {}
        while True:
            for point in islice(remaining, window - len(running)):
                running[executor.submit(run_point, study, point)] = point
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
