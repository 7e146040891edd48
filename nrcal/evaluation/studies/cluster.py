"""A Dask cluster for a study. Each way in which it can fail becomes a sentence."""

import logging
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import Any

from ...errors import OwnCodeError
from ...files.versions import __version__
from .study import Point, Study, run_point

WAIT_FOR_WORKERS = 60  # seconds
_CHECK_EVERY = 2


def _remote_task() -> Callable[[str, bytes | None], tuple[str | None, str]]:
    """An inner function travels by value, so it also runs where nrcal is missing or differs."""

    def task(wanted: str, work: bytes | None) -> tuple[str | None, str]:
        import importlib

        try:
            release = importlib.import_module("nrcal").__version__
        except (ImportError, AttributeError):
            return None, ""
        if work is None or release != wanted:
            return release, ""
        function, *arguments = pickle.loads(work)
        return release, function(*arguments)

    return task


def _check_release(worker: str, release: str | None) -> None:
    if release != __version__:
        has = "no nrcal" if release is None else f"nrcal {release}, whose numbers may differ"
        raise ValueError(f"{worker} has {has}. Install nrcal {__version__} on every worker.")


class Cluster:
    window = 1024

    def __init__(self, address: str, tell: Callable[[str], None]) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise ValueError('--scheduler needs Dask. Install it with: pip install "dask[distributed]"') from None
        self._logs = [
            logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado.application", "asyncio")
        ]
        self._levels = [log.level for log in self._logs]
        try:
            self._client = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError):
            raise ValueError(f"No Dask scheduler answers at {address}.") from None
        for log in self._logs:  # they would print a traceback beside each of our sentences
            log.setLevel(logging.CRITICAL + 1)
        self._address, self._tell, self._task = address, tell, _remote_task()
        self._executor = self._client.get_executor(pure=False)
        self._checked, self._known = 0.0, set[str]()
        self._alone_since: float | None = None

    @contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            yield
        except OwnCodeError:
            raise
        except Exception as problem:  # Dask has many types for a broken connection
            if type(problem).__name__ == "KilledWorker":
                raise ValueError("Dask workers kept dying on one point, perhaps for lack of memory.") from None
            cause = f"{type(problem).__name__}: {str(problem)[:100]}".removesuffix(": ")
            raise ValueError(f"The Dask scheduler at {self._address} is gone or has failed ({cause}).") from None

    def check(self) -> None:
        if time.monotonic() < self._checked + _CHECK_EVERY:
            return
        with self._talking():
            if self._client.status != "running":
                raise ConnectionError("the connection is closed")
            if not self._checked and self._client.run_on_scheduler(self._task, __version__, None)[0] is None:
                self._tell("The Dask scheduler has no nrcal. Only its workers need it, so the study goes on.")
            workers = set(self._client.nthreads())
            new = sorted(workers - self._known)
            found: dict[str, Any] = (
                self._client.run(self._task, __version__, None, workers=new, on_error="ignore") if new else {}
            )
        for worker, (release, _) in found.items():
            _check_release(f"The Dask worker {worker}", release)
        self._checked, self._known = time.monotonic(), workers
        if workers:
            self._alone_since = None
        elif self._alone_since is None:
            self._alone_since = self._checked
            self._tell(f"The Dask scheduler has no workers. Waiting up to {WAIT_FOR_WORKERS} s for one.")
        elif self._checked > self._alone_since + WAIT_FOR_WORKERS:
            raise ValueError(f"No worker has joined the Dask scheduler at {self._address}.")

    def submit(self, study: Study, point: Point) -> Future[Any]:
        with self._talking():
            return self._executor.submit(self._task, __version__, pickle.dumps((run_point, study, point)))

    def rows(self, future: Future[Any]) -> str:
        with self._talking():
            release, rows = future.result()
        _check_release("A Dask worker", release)  # one that joined since the last check
        return rows

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=5)
        for log, level in zip(self._logs, self._levels, strict=True):
            log.setLevel(level)
