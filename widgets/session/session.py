"""One visitor: turns messages from the page into states, and frames into messages and plots."""

import base64
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Protocol
from urllib.parse import parse_qsl

from nrcal.files.selection import Selection
from nrcal.files.source import Source
from nrcal.measured.repair import checked_repair
from nrcal.model.scenario import DEFAULTS, REAL_ARRAY, changed
from nrcal.model.settings import Settings, nth_draw
from nrcal.views.charts.chart import Chart
from nrcal.views.figures.recipes import FIGURES
from nrcal.views.frame import Frame
from nrcal.views.pages.regime_map import cell_settings

from ..display.messages import frame_message, state_message
from ..lessons.steps import answered, enter_step, leave_lessons
from ..recording.single_plot import Order, check_slider
from ..server.apart import apart
from ..server.runner import FILES, LARGE_FILES, PICTURES, RECORDINGS, Lane, Report, failure_message
from ..server.shared_jobs import BOARD, Work
from ..transfer.exports import EXPORTS, Download, chart_download, interactive_download
from ..transfer.inbox import Inbox
from ..transfer.uploads import EXAMPLES, Loaded, Upload, read
from .address import with_texts
from .keepsake import held, keepsake, restored
from .opening import revisited, state_of_link
from .requests import likely_next, request_of
from .state import State

Message = dict[str, Any]


def _pairs(query: str) -> list[tuple[str, str]]:
    return parse_qsl(query.removeprefix("?"), keep_blank_values=True)


class Screen(Protocol):
    def show(self, message: Message) -> None:
        """Send a message to the page's script."""

    def soon(self, callback: Callable[[], None]) -> None:
        """Run a callback on the server's own thread. May be called from any thread."""


class Session:
    def __init__(self, screen: Screen) -> None:
        self.state, self._screen = State(), screen
        self._held: tuple[Any, ...] | None = None  # of the keepsake that the page has
        self._turn = 0  # the page's count of its changes, echoed so that it can tell old answers from new
        self._work: Work | None = None
        self._file_work: deque[tuple[Callable[[], Any], Callable[[Any], None], Lane]] = deque()
        self._charts: Sequence[Chart] = ()
        self._inbox = Inbox()
        self._unread: list[Source] = []  # kept while the visitor says what its columns mean
        self._waiting: Report | None = None
        self._closed = False

    def receive(self, message: Message) -> None:
        if self._closed:
            return
        self._turn = message.get("turn", self._turn)
        try:
            getattr(self, f"_on_{message['action']}")(message)
        except Exception as problem:
            self._alert([failure_message(problem)])
            if "turn" in message:  # the page waits for an answer to each change
                self._change(self.state)

    def close(self) -> None:
        self._closed = True
        self._cancel()
        self.state, self._charts, self._inbox, self._unread = State(), (), Inbox(), []
        self._file_work.clear()

    def _on_ready(self, message: Message) -> None:
        start, losses = restored(message.get("kept"))
        state, faults = state_of_link(_pairs(message["query"]), start._replace(before_lesson=None))
        if state.lesson:
            state = state._replace(before_lesson=start.before_lesson)
        self._change(state, [*faults, *losses])

    def _on_revisit(self, message: Message) -> None:
        self._change(*revisited(self.state, _pairs(message["query"])))

    def _on_ping(self, message: Message) -> None:
        self._screen.show({"type": "pong"})

    def _on_leave(self, message: Message) -> None:
        self.close()

    def _on_set(self, message: Message) -> None:
        self._change(*with_texts(self.state, message["values"].items(), typed=True))

    def _on_reset(self, message: Message) -> None:
        self._change(self.state.reset())

    def _on_new_hardware(self, message: Message) -> None:
        self._change_settings(nth_draw(self.state.settings, 1))

    def _on_real_array(self, message: Message) -> None:
        papers = {name: getattr(DEFAULTS, name) for name in (*REAL_ARRAY, "ofdm")}
        self._change_settings(changed(self.state.settings, **(REAL_ARRAY if message["real"] == "yes" else papers)))

    def _on_pin(self, message: Message) -> None:
        self._change(self.state._replace(pinned=None if self.state.pinned else self.state.settings))

    def _on_cell(self, message: Message) -> None:
        values = cell_settings(self.state.scene, message["x"], message["y"]) if self.state.view == "map" else {}
        self._change_settings(self.state.settings._replace(**values))

    def _on_load_figure(self, message: Message) -> None:
        state, figure = self.state, FIGURES[int(self.state.options.figure)]
        settings = figure.last_curve._replace(measured_amplifier=state.settings.measured_amplifier)
        options = state.options._replace(axis=figure.plots[0].parameter, pair="paper")
        self._change(state._replace(settings=settings, options=options, view="overview"))

    def _on_lesson(self, message: Message) -> None:
        if message["lesson"]:
            self._change(*enter_step(self.state, message["lesson"], int(message["step"])))
        else:
            self._change(leave_lessons(self.state) if self.state.lesson else self.state)

    def _on_answer(self, message: Message) -> None:
        self._change(*answered(self.state, int(message["answer"])))

    def _chart_to_save(self, message: Message) -> Chart:
        chart = self._charts[int(message["index"])]
        if chart.message:
            raise ValueError(f"This plot has no data to save. {chart.message}")
        return chart

    def _on_save_interactive(self, message: Message) -> None:
        chart = self._chart_to_save(message)
        check_slider(self.state, message["slider"])
        order = Order(self.state, int(message["index"]), message["slider"], message["hidden"], message["zoom"])
        self._in_background(partial(interactive_download, chart, order), self._send_file, RECORDINGS)

    def _on_save_chart(self, message: Message) -> None:
        chart = self._chart_to_save(message)
        if message["kind"] != "csv":  # the table keeps every number
            chart = chart.as_shown(message.get("hidden", ()), message.get("zoom"))
        state = self.state
        self._in_background(lambda: chart_download(chart, message["kind"], state), self._send_file, PICTURES)

    def _on_export(self, message: Message) -> None:
        export, state = EXPORTS[message["what"]], self.state
        self._in_background(lambda: export(state), self._send_file)

    def _on_piece(self, message: Message) -> None:
        self._inbox.add(message["index"], message["name"], message["offset"], message["data"])
        self._on_ping(message)  # the page's own pings wait behind the pieces

    def _on_read(self, message: Message) -> None:
        self._read(message, self._inbox.take(), Selection())

    def _on_reread(self, message: Message) -> None:
        if not self._unread:
            raise ValueError("The file is no longer here. Choose it again.")
        self._read(message, self._unread, Selection.of(message["columns"], message["where"], message.get("skip")))

    def _on_example(self, message: Message) -> None:
        self._read(message, [EXAMPLES[message["what"]]()], Selection(), is_ours=True)

    def _read(self, message: Message, files: list[Source], selection: Selection, is_ours: bool = False) -> None:
        repair = checked_repair(message.get("repair", True))
        upload = Upload(message["what"], files, selection, repair, self.state.settings)

        def apply(outcome: Loaded | Message) -> None:
            self._unread = files if isinstance(outcome, dict) else []
            if isinstance(outcome, dict):
                self._screen.show(outcome)
            else:
                self._screen.show({"type": "loaded", "text": f"Loaded {' and '.join(f.name for f in files)}."})
                self._change(outcome.applied_to(self.state))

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

        def finish(outcome: Callable[[], None]) -> None:
            if not self._closed:
                self._file_work.popleft()
                if self._file_work:
                    self._start_file_work()
                outcome()

        def run() -> None:
            if self._closed:
                return
            try:
                outcome = partial(then, work())
            except Exception as problem:
                outcome = partial(self._alert, [failure_message(problem)])
            self._screen.soon(lambda: finish(outcome))

        lane.submit(run)

    def _send_file(self, download: Download) -> None:
        data = base64.b64encode(download.data).decode()
        self._screen.show({"type": "download", "name": download.name, "data": data})

    def _alert(self, texts: Sequence[str]) -> None:
        self._screen.show({"type": "alert", "texts": list(texts[:20])})

    def _change_settings(self, settings: Settings) -> None:
        self._change(self.state._replace(settings=settings))

    def _change(self, state: State, faults: Sequence[str] = ()) -> None:
        self._cancel()
        self.state = state
        kept = {} if held(state) == self._held else {"kept": keepsake(state)}
        self._held = held(state)
        self._screen.show(state_message(state) | kept | {"turn": self._turn})
        if faults:
            self._alert(faults)
        self._work = BOARD.join(request_of(state), self._report, id(self))

    def _cancel(self) -> None:
        with BOARD.lock:
            if self._work is not None:
                BOARD.leave(self._work, self._report)
            self._work = self._waiting = None

    def _report(self, work: Work, report: Report) -> None:
        """Under the board's lock. Reports that arrive before the last was shown merge with it, so none queue up."""
        earlier = self._waiting
        self._waiting = report._replace(frame=report.frame or (earlier.frame if earlier else None))
        if earlier is None:
            self._screen.soon(self._show_waiting)

    def _show_waiting(self) -> None:
        with BOARD.lock:
            waiting, work, self._waiting = self._waiting, self._work, None
        if waiting is None or work is None:
            return
        frame, progress, failure, deferred = waiting
        if failure:  # what is on the screen belongs to an older setting
            frame = Frame()
            self._alert([failure])
        message = {"type": "frame", "turn": self._turn, "progress": progress, "deferred": deferred}
        if frame is not None:
            self._charts = frame.charts
            message |= work.prepared(frame, partial(frame_message, view=self.state.view))
            message["lesson"] = frame.lesson and {**frame.lesson, "answer": self.state.answer}
        self._screen.show(message)
        if frame is not None and not frame.is_coarse and not failure:
            for request in likely_next(self.state):
                BOARD.prepare(request)
