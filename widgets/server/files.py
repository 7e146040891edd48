"""One visitor's uploads and downloads, worked on in the background."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

from nrcal.files.selection import Selection
from nrcal.files.source import Source
from nrcal.measured.amplifier.result import AmplifierFit
from nrcal.measured.repair import checked_repair

from ..recording.single_plot import Order, check_slider
from ..session.downloads import Download
from ..session.host import Message, failure_message
from ..session.inbox import Inbox
from ..session.session import Session
from ..transfer.apart import CLIENT, Client, apart
from ..transfer.exports import EXPORTS, chart_download, interactive_download
from ..transfer.uploads import EXAMPLES, Loaded, Upload, in_pairs, read, with_row_toggled
from .runner import FILES, LARGE_FILES, PICTURES, RECORDINGS, Lane
from .shared_jobs import Soon


class FileDesk:
    def __init__(self, session: Session, soon: Soon) -> None:
        self._session, self._soon = session, soon
        self._file_work: deque[tuple[Callable[[], Any], Callable[[Any], None], Lane]] = deque()
        self._inbox = Inbox()
        self._unread: list[Source] = []  # kept while the visitor says what its columns mean
        self._tables: WeakKeyDictionary[AmplifierFit, Upload] = WeakKeyDictionary()  # what each came from
        self._picks: deque[tuple[Sequence[Source], int]] = deque()  # rows that wait for the fit before theirs
        self._cancelled = threading.Event()  # for all the work that has been asked for so far

    def receive(self, message: Message) -> None:
        getattr(self, f"_on_{message['action']}")(message)

    def close(self) -> None:
        self._drop_work()
        self._unread = []

    def _drop_work(self) -> None:
        self._cancelled.set()
        self._cancelled, self._inbox = threading.Event(), Inbox()
        self._file_work.clear()
        self._picks.clear()

    def _on_run(self, message: Message) -> None:
        raise ValueError("This server never runs a visitor's code. The Lab view says how to get the lab.")

    _on_stop = _on_run

    def _on_cancel(self, message: Message) -> None:
        self._drop_work()
        self._session.show({"type": "working", "text": "", "done": None})

    def _on_save_interactive(self, message: Message) -> None:
        chart = self._session.shown.chart(int(message["index"]))
        check_slider(self._session.shown.state, message["slider"])
        order = Order(
            self._session.shown.state, int(message["index"]), message["slider"], message["hidden"], message["zoom"]
        )
        self._in_background(partial(interactive_download, chart, order), self._send_file, RECORDINGS)

    def _on_save_chart(self, message: Message) -> None:
        chart = self._session.shown.chart(int(message["index"]))
        if message["kind"] != "csv":  # the table keeps every number
            chart = chart.as_shown(message.get("hidden", ()), message.get("zoom"))
        shown = self._session.shown
        self._in_background(lambda: chart_download(chart, message["kind"], shown), self._send_file, PICTURES)

    def _on_export(self, message: Message) -> None:
        export, state = EXPORTS[message["what"]], self._session.state
        self._in_background(lambda: export(state), self._send_file)

    def _on_piece(self, message: Message) -> None:
        self._inbox.add(message["index"], message["name"], message["offset"], message["data"])
        self._session.show({"type": "pong"})  # the page's own pings wait behind the pieces

    def _on_read(self, message: Message) -> None:
        self._read(message, in_pairs(self._inbox.take()), Selection())

    def _on_reread(self, message: Message) -> None:
        if not self._unread:
            raise ValueError("The file is no longer here. Choose it again.")
        self._read(message, self._unread, Selection.of(message["columns"], message["where"], message.get("skip")))

    def _on_toggle_row(self, message: Message) -> None:
        if (fit := self._session.state.fit) is None or fit not in self._tables:
            raise ValueError("The table is no longer here. Choose its file again.")
        self._picks.append((self._tables[fit].files, int(message["row"])))
        self._fit_next_pick()

    def _fit_next_pick(self) -> None:
        while self._picks and not self._file_work:
            (files, row), fit = self._picks.popleft(), self._session.state.fit
            if fit is not None and fit in self._tables and self._tables[fit].files is files:
                self._load(with_row_toggled(self._tables[fit], fit, row), is_refit=True)

    def _on_example(self, message: Message) -> None:
        self._read(message, [EXAMPLES[message["what"]]()], Selection(), is_ours=True)

    def _read(self, message: Message, files: list[Source], selection: Selection, is_ours: bool = False) -> None:
        repair = checked_repair(message.get("repair", True))
        self._load(Upload(message["what"], files, selection, repair, self._session.state.settings), is_ours)

    def _load(self, upload: Upload, is_ours: bool = False, is_refit: bool = False) -> None:
        files = list(upload.files)

        def apply(outcome: Loaded | Message) -> None:
            self._unread = files if isinstance(outcome, dict) else []
            if isinstance(outcome, dict):
                self._session.show(outcome)
            else:
                state, names = outcome(self._session.state), " and ".join(file.name for file in files)
                if upload.what == "amplifier" and state.fit is not None and state.fit.rows:
                    self._tables[state.fit] = upload
                text = f"Fitted {names} again." if is_refit else f"Loaded {names}."
                self._session.show({"type": "loaded", "text": text})
                self._session.change(state)

        if upload.is_large and not is_ours:
            self._in_background(partial(apart, read, upload, f"Reading {files[0].name}"), apply, LARGE_FILES)
        else:
            self._in_background(partial(read, upload), apply)

    def _in_background(self, work: Callable[[], Any], then: Callable[[Any], None], lane: Lane = FILES) -> None:
        """One piece of file work at a time for each visitor, in the order asked."""
        self._file_work.append((work, then, lane))
        if len(self._file_work) == 1:
            self._start_file_work()

    def _start_file_work(self) -> None:
        work, then, lane = self._file_work[0]
        cancelled = self._cancelled

        def show(subject: str, done: float | None) -> None:
            if not cancelled.is_set():
                self._session.show({"type": "working", "text": f"{subject}…", "done": done})

        def finish(outcome: Callable[[], None]) -> None:
            if not cancelled.is_set():
                self._file_work.popleft()
                if self._file_work:
                    self._start_file_work()
                outcome()
                self._fit_next_pick()

        def run() -> None:
            if cancelled.is_set():
                return
            client = CLIENT.set(Client(cancelled, lambda subject, done: self._soon(lambda: show(subject, done))))
            try:
                outcome = partial(then, work())
            except Exception as problem:
                outcome = partial(self._session.alert, [failure_message(problem)])
            CLIENT.reset(client)
            if not cancelled.is_set():
                self._soon(lambda: finish(outcome))

        if lane in (RECORDINGS, LARGE_FILES) and lane.is_full():
            show("Waiting until the server has finished an earlier file", None)
        lane.submit(run)

    def _send_file(self, download: Download) -> None:
        self._session.show(download.message())
