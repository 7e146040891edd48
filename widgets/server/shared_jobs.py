"""A class mostly asks the same questions, so visitors share running jobs and finished frames."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

from nrcal.views.frame import Frame, Steps

from .runner import Job, Report, logged

MOST_FINISHED = 160  # frames of up to about 0.5 MB

Listener = Callable[["Work", Report], None]


class Request(NamedTuple):
    key: Hashable | None  # equal keys get the same frames; None for work that is one visitor's alone
    steps: Callable[[], Steps]
    can_wait: bool  # whether a busy server may put off all but its formulas


class Work:
    """One job, and the visitors who wait for it. Whoever joins late is first told all that it has found so far."""

    def __init__(self, board: "Board", key: Hashable | None) -> None:
        self._board, self.key = board, key
        self.listeners: list[Listener] = []
        self.job: Job | None = None
        self.latest: Report | None = None
        self.is_wanted_later = False  # it then runs on without listeners
        self._prepared: tuple[Frame, Any] | None = None

    def prepared(self, frame: Frame, prepare: Callable[[Frame], Any]) -> Any:
        """Turning a frame into a message takes milliseconds, so that too is done once for all."""
        if (known := self._prepared) is None or known[0] is not frame:
            known = self._prepared = frame, prepare(frame)
        return known[1]

    def report(self, job: Job, report: Report) -> None:
        with self._board.lock:
            self.latest = report._replace(frame=report.frame or (self.latest and self.latest.frame))
            if report.progress is None:
                self._board.retire(self, keep=not report.failure)
            for listener in self.listeners:
                with logged("A visitor could not be told of a result"):  # the others still wait for it
                    listener(self, report)


class Board:
    def __init__(self) -> None:
        self.lock = threading.RLock()
        self._running: dict[Hashable, Work] = {}
        self._finished: OrderedDict[Hashable, Work] = OrderedDict()
        self._kept: dict[Hashable, Work] = {}  # the course, which visitors' own moves must not push out
        self._active: set[Work] = set()  # all that runs, shared or not
        self._last_active = time.monotonic()

    def _work_for(self, request: Request, visitor: object) -> Work:
        self.note_activity()
        if (work := self._kept.get(request.key)) is not None:
            return work
        if (work := self._finished.get(request.key)) is not None:
            self._finished.move_to_end(request.key)
        elif (work := self._running.get(request.key)) is None:
            work = Work(self, request.key)
            work.job = Job(request.steps(), work.report, visitor, request.can_wait)
            if request.key is not None:
                self._running[request.key] = work
            self._active.add(work)
            work.job.start()
        return work

    def join(self, request: Request, listener: Listener, visitor: object) -> Work:
        with self.lock:
            work = self._work_for(request, visitor)
            work.listeners.append(listener)
            if work.latest is not None:
                listener(work, work.latest)
            return work

    def prepare(self, request: Request) -> None:
        """Start work that visitors are about to ask for."""
        with self.lock:
            self._work_for(request, None).is_wanted_later = True

    def leave(self, work: Work, listener: Listener) -> None:
        with self.lock:
            work.listeners.remove(listener)
            if work.job is not None and not work.listeners and not work.is_wanted_later:
                self.retire(work, keep=False)

    def retire(self, work: Work, keep: bool) -> None:
        if work.job is None:  # it was cancelled while its last turn ran
            return
        work.job.cancel()
        work.job = None
        self._running.pop(work.key, None)
        self._active.discard(work)
        self.note_activity()
        if keep and work.key is not None:
            self._finished[work.key] = work
            while len(self._finished) > MOST_FINISHED:
                self._finished.popitem(last=False)

    def keep(self, key: Hashable, frame: Frame) -> None:
        """A last frame that was computed elsewhere, for as long as the server runs."""
        work = Work(self, key)
        work.latest = Report(frame)
        with self.lock:
            self._kept[key] = work

    def note_activity(self) -> None:
        self._last_active = time.monotonic()

    def quiet_seconds(self) -> float:
        """For how long no visitor has asked or waited for anything."""
        return 0 if self._active else time.monotonic() - self._last_active

    def clear(self) -> None:
        with self.lock:
            self._finished.clear()
            self._kept.clear()


BOARD = Board()
