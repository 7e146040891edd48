"""Background work for all visitors, on a few threads, in short turns.

Formulas, simulations, files and pictures each have a lane. Jobs take turns in the order in which they began, and a
heavy one gets only a share of the time. While a crowd keeps the formulas busy, simulations are put off.
"""

import heapq
import itertools
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager

from threadpoolctl import threadpool_limits

from ..display.messages import PageSteps
from ..session.host import LOG, Report, failure_message
from ..session.turns import SETTLING, Turns

TURN = 0.1  # seconds
YIELDING = 0.4  # the longest that a simulation waits for other visitors' formulas
SHARE = 1 / 4  # of the formulas' time, for a job that needs many turns while others wait
WINDOW, BUSY, CROWD = 4, 0.45, 4  # overload: within these seconds, this share of the time, for so many visitors
RETRY = 2  # seconds
FILE_THREADS = 4  # a visitor uses one at a time, so a slow upload holds up nobody else


@contextmanager
def logged(what: str) -> Iterator[None]:
    """A fault goes into the log, and no further."""
    try:
        yield
    except Exception:
        LOG.exception(what)


class Lane:
    def __init__(self, name: str, threads: int = 1) -> None:
        # The matrices are small: BLAS threads would only fight the lanes for the cores.
        self._thread = ThreadPoolExecutor(threads, f"nrcal-{name}", initializer=threadpool_limits, initargs=(1,))
        self._free = threads  # less than 0 while work waits
        self._last: Future[None] | None = None
        self._waiting: list[tuple[float, int, Callable[[], None], object]] = []
        self._count, self._lock = itertools.count(), threading.Lock()
        # When each turn ended, its length and its visitor.
        self._turns: deque[tuple[float, float, object]] = deque(maxlen=1000)

    def submit(self, work: Callable[[], None], delay: float = 0, visitor: object = None) -> None:
        """Work that arrives within `delay` seconds goes first."""
        if threading.main_thread().is_alive():  # not while Python exits
            with self._lock:
                heapq.heappush(self._waiting, (time.monotonic() + delay, next(self._count), work, visitor))
                self._free -= 1
                self._last = self._thread.submit(self._run_first)

    def _run_first(self) -> None:
        with self._lock:
            *_, work, visitor = heapq.heappop(self._waiting)
        began = time.monotonic()
        with logged("A background job failed"):  # or the fault would lie unseen in a future
            work()
        with self._lock:
            self._turns.append((ended := time.monotonic(), ended - began, visitor))
            self._free += 1

    def is_full(self) -> bool:
        return self._free <= 0

    def is_overloaded(self) -> bool:
        with self._lock:
            since = time.monotonic() - WINDOW
            recent = [(length, visitor) for ended, length, visitor in self._turns if ended > since]
        return sum(length for length, _ in recent) > BUSY * WINDOW and len({visitor for _, visitor in recent}) >= CROWD

    def wait(self, seconds: float) -> None:
        """Until the lane is idle, or the time is up."""
        deadline = time.monotonic() + seconds
        while self._last is not None and not self._last.done() and (left := deadline - time.monotonic()) > 0:
            wait([self._last], left)


FAST, SLOW = Lane("formulas"), Lane("simulation")
FILES, PICTURES = Lane("files", FILE_THREADS), Lane("pictures")  # Matplotlib's settings allow it only one thread
LARGE_FILES = Lane("large-files", 2)  # each waits for a process that may need 2 GB
RECORDINGS = Lane("recordings")  # it waits for a process too


class Job:
    """Runs a view's steps and reports on them, from a worker thread, until it ends or is cancelled."""

    def __init__(
        self, steps: PageSteps, report: Callable[[Report], None], visitor: object = None, can_wait: bool = True
    ) -> None:
        self._visitor, self._can_wait, self._deferred = visitor, can_wait, False
        self._work: tuple[Turns, Callable[[Report], None]] | None = Turns(steps), report
        self._began, self._spent = time.monotonic(), 0.0

    def start(self) -> None:
        self._queue(FAST)

    def cancel(self) -> None:
        self._work = None  # also frees what the steps hold, while the job may still wait in a lane

    def _turn(self) -> None:
        if (work := self._work) is None:
            return
        turns, report = work
        began, had_drawn = time.monotonic(), turns.has_drawn
        try:
            found = turns.take(TURN, lambda: self._work is not None)
            if found.frame is not None:
                _ = found.frame.message  # here, as the server's own thread would share Python's lock with the next turn
        except Exception as problem:
            report(Report(failure=failure_message(problem)))
            return
        self._spent += time.monotonic() - began
        if found.frame is not None or turns.has_drawn or found.progress is None or self._spent > 3 * TURN:
            report(found)
        if found.progress is None:
            return
        if turns.has_drawn and not had_drawn:
            self._later(SETTLING)
        else:
            self._queue(SLOW if turns.has_drawn else FAST)

    def _later(self, seconds: float) -> None:
        timer = threading.Timer(seconds, self._queue, [SLOW])
        timer.daemon = True
        timer.start()

    def _queue(self, lane: Lane) -> None:
        if self._work is not None:
            if lane is SLOW:
                lane.submit(self._slow_turn, visitor=self._visitor)
            else:
                due = self._began + max(self._spent - 2 * TURN, 0) / SHARE
                lane.submit(self._turn, due - time.monotonic(), self._visitor)

    def _slow_turn(self) -> None:
        if (work := self._work) is None:
            return
        was_deferred, self._deferred = self._deferred, self._can_wait and FAST.is_overloaded()
        if self._deferred:
            if not was_deferred:
                work[1](Report(progress=work[0].progress, deferred=True))
            self._later(RETRY)
            return
        FAST.wait(YIELDING)  # the lanes share Python's lock, and formulas come first
        self._turn()
