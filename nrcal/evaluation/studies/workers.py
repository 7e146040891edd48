"""Runs a study's points here, on local processes or on Dask."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from contextlib import closing
from itertools import islice

from .cluster import Cluster
from .study import Point, Study, run_point

_MOST_ON_WINDOWS = 61


def _start_worker() -> None:
    """It leaves interrupts to its parent, and ends with it, even if that is killed."""

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow_parent, daemon=True).start()


def process_pool(jobs: int) -> ProcessPoolExecutor:
    most = _MOST_ON_WINDOWS if sys.platform == "win32" else jobs
    return ProcessPoolExecutor(min(jobs, most), multiprocessing.get_context("spawn"), _start_worker)


class Processes:
    def __init__(self, jobs: int, tell: Callable[[str], None]) -> None:
        if sys.platform == "win32" and jobs > _MOST_ON_WINDOWS:
            tell(f"Windows allows {_MOST_ON_WINDOWS} workers, so that many are used.")
            jobs = _MOST_ON_WINDOWS
        self.window = 2 * jobs
        self._pool = process_pool(jobs)

    def submit(self, study: Study, point: Point) -> Future[str]:
        return self._pool.submit(run_point, study, point)

    def rows(self, future: Future[str]) -> str:
        try:
            return future.result()
        except BrokenExecutor:
            raise ValueError("A worker process died, perhaps for lack of memory. Try fewer --jobs.") from None

    def check(self) -> None:
        """A broken pool shows in its futures."""

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


def results(
    study: Study, points: Iterable[Point], jobs: int, scheduler: str | None, tell: Callable[[str], None]
) -> Iterator[tuple[Point, str]]:
    if jobs == 1 and scheduler is None:
        yield from ((point, run_point(study, point)) for point in points)
        return
    remaining = iter(points)
    running: dict[Future[str], Point] = {}
    workers: Processes | Cluster = Processes(jobs, tell) if scheduler is None else Cluster(scheduler, tell)
    with closing(workers):
        while True:
            workers.check()
            for point in islice(remaining, workers.window - len(running)):
                running[workers.submit(study, point)] = point
            if not running:
                return
            done = wait(running, 1, FIRST_COMPLETED).done
            # A fault comes last, so that the points that ended with it are kept.
            for future in sorted(done, key=lambda one: one.cancelled() or one.exception() is not None):
                yield running.pop(future), workers.rows(future)
