"""A class mostly asks the same questions, so visitors share running jobs and finished frames."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable

from ..display.messages import PageFrame
from ..session.host import Report
from ..session.tasks import Task
from .runner import Job, logged

MOST_FINISHED = 160  # frames of up to about 0.5 MB

Listener = Callable[[Report], None]
Soon = Callable[[Callable[[], None]], None]  # runs a callback on the server's own thread, from any thread


class Work:
    """One job, and the visitors who wait for it. Whoever joins late is first told all that it has found so far."""

    def __init__(self, board: "Board", key: Hashable | None) -> None:
        self._board, self.key = board, key
        self.listeners: list[Listener] = []
        self.job: Job | None = None
        self.latest: Report | None = None
        self.is_wanted_later = False  # it then runs on without listeners

    def report(self, report: Report) -> None:
        with self._board.lock:
            self.latest = report._replace(frame=report.frame or (self.latest and self.latest.frame))
            if report.progress is None:
                self._board.retire(self, keep=not report.failure)
            for listener in self.listeners:
                with logged("A visitor could not be told of a result"):  # the others still wait for it
                    listener(report)


class Board:
    def __init__(self) -> None:
        self.lock = threading.RLock()
        self._running: dict[Hashable, Work] = {}
        self._finished: OrderedDict[Hashable, Work] = OrderedDict()
        self._kept: dict[Hashable, Work] = {}  # the course, which visitors' own moves must not push out
        self._active: set[Work] = set()  # all that runs, shared or not
        self._last_active = time.monotonic()

    def _work_for(self, task: Task, visitor: object) -> Work:
        self.note_activity()
        if (work := self._kept.get(task.key)) is not None:
            return work
        if (work := self._finished.get(task.key)) is not None:
            self._finished.move_to_end(task.key)
        elif (work := self._running.get(task.key)) is None:
            work = Work(self, task.key)
            work.job = Job(task.steps(), work.report, visitor, task.can_wait)
            if task.key is not None:
                self._running[task.key] = work
            self._active.add(work)
            work.job.start()
        return work

    def join(self, task: Task, listener: Listener, visitor: object) -> Work:
        with self.lock:
            work = self._work_for(task, visitor)
            work.listeners.append(listener)
            if work.latest is not None:
                listener(work.latest)
            return work

    def prepare(self, task: Task) -> None:
        """Start work that visitors are about to ask for."""
        with self.lock:
            self._work_for(task, None).is_wanted_later = True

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

    def keep(self, key: Hashable, frame: PageFrame) -> None:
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


class SharedJobs:
    """One visitor's way to the board. Reports that arrive before the last was shown merge with it, so none queue up."""

    def __init__(self, soon: Soon) -> None:
        self._soon = soon
        self._work: Work | None = None
        self._waiting: Report | None = None

    def prepare(self, task: Task) -> None:
        BOARD.prepare(task)

    def follow(self, task: Task | None, show: Listener) -> None:
        with BOARD.lock:
            if self._work is not None:
                BOARD.leave(self._work, self._report)
            self._waiting, self._show = None, show
            self._work = task and BOARD.join(task, self._report, id(self))

    def _report(self, report: Report) -> None:
        """Under the board's lock."""
        earlier = self._waiting
        self._waiting = report._replace(frame=report.frame or (earlier.frame if earlier else None))
        if earlier is None:
            self._soon(self._show_waiting)

    def _show_waiting(self) -> None:
        with BOARD.lock:
            waiting, self._waiting = self._waiting, None
        if waiting is not None:
            self._show(waiting)
