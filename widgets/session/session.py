"""One visitor: turns messages from the page into states, and frames into messages."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from nrcal.model.scenario import DEFAULTS, REAL_ARRAY, changed
from nrcal.model.settings import Settings, nth_draw
from nrcal.views.charts.chart import Chart
from nrcal.views.figures.recipes import FIGURES

from ..display.messages import PageFrame, state_message
from ..display.navigation import VIEWS
from ..lessons.opening import revisited, state_of_link
from ..lessons.steps import answered, enter_step, leave_lessons
from ..state.address import pairs_of, with_texts
from ..state.keepsake import held, keepsake, restored
from ..state.state import State
from .host import Files, Jobs, Message, Report, failure_message
from .tasks import likely_next, task_of


class Shown(NamedTuple):
    """What is on the screen. During a redraw, it belongs to an earlier state than the session's."""

    state: State = State()
    charts: Sequence[Chart] = ()
    is_final: bool = False

    def chart(self, index: int) -> Chart:
        """One that can be saved."""
        if index >= len(self.charts):
            raise ValueError("This plot is still being computed. Try again in a moment.")
        if self.charts[index].message:
            raise ValueError(f"This plot has no data to save. {self.charts[index].message}")
        return self.charts[index]


class Session:
    def __init__(self, show: Callable[[Message], None], jobs: Jobs, files_of: Callable[["Session"], Files]) -> None:
        """`show` sends a message to the page's script."""
        self.state, self.show, self._jobs, self._files = State(), show, jobs, files_of(self)
        self.shown = Shown()
        self._held: tuple[Any, ...] | None = None  # of the keepsake that the page has
        self._turn = 0  # the page's count of its changes, echoed so that it can tell old answers from new
        self._closed = False

    def receive(self, message: Message) -> None:
        if self._closed:
            return
        self._turn = message.get("turn", self._turn)
        try:
            (getattr(self, f"_on_{message['action']}", None) or self._files.receive)(message)
        except Exception as problem:
            self.alert([failure_message(problem)])
            if "turn" in message:  # the page waits for an answer to each change
                self.change(self.state)

    def close(self) -> None:
        self._closed = True
        self._jobs.follow(None, self._show_report)
        self._files.close()
        self.state, self.shown = State(), Shown()

    def _on_ready(self, message: Message) -> None:
        start, losses = restored(message.get("kept"))
        state, faults = state_of_link(pairs_of(message["query"]), start._replace(before_lesson=None))
        if state.lesson:
            state = state._replace(before_lesson=start.before_lesson)
        self.change(state, [*faults, *losses])

    def _on_revisit(self, message: Message) -> None:
        self.change(*revisited(self.state, pairs_of(message["query"])))

    def _on_ping(self, message: Message) -> None:
        self.show({"type": "pong"})

    def _on_leave(self, message: Message) -> None:
        self.close()

    def _on_set(self, message: Message) -> None:
        self.change(*with_texts(self.state, message["values"].items(), typed=True))

    def _on_reset(self, message: Message) -> None:
        self.change(self.state.reset())

    def _on_new_hardware(self, message: Message) -> None:
        self._change_settings(nth_draw(self.state.settings, 1))

    def _on_real_array(self, message: Message) -> None:
        papers = {name: getattr(DEFAULTS, name) for name in (*REAL_ARRAY, "ofdm")}
        self._change_settings(changed(self.state.settings, **(REAL_ARRAY if message["real"] == "yes" else papers)))

    def _on_pin(self, message: Message) -> None:
        self.change(self.state._replace(pinned=None if self.state.pinned else self.state.settings))

    def _on_pick(self, message: Message) -> None:
        values = VIEWS[self.state.view].picked(self.state.scene, int(message["plot"]), message["x"], message["y"])
        if "row" in values:  # of a bench table, which must be fitted again
            self._files.receive({"action": "toggle_row", "row": values.pop("row")})
        self.change(*with_texts(self.state, ((name, str(value)) for name, value in values.items())))

    def _on_load_figure(self, message: Message) -> None:
        state, figure = self.state, FIGURES[int(self.state.options.figure)]
        settings = figure.last_curve._replace(measured_amplifier=state.settings.measured_amplifier)
        options = state.options._replace(axis=figure.plots[0].parameter, pair="paper")
        self.change(state._replace(settings=settings, options=options, view="overview"))

    def _on_lesson(self, message: Message) -> None:
        if message["lesson"]:
            self.change(*enter_step(self.state, message["lesson"], int(message["step"])))
        else:
            self.change(leave_lessons(self.state) if self.state.lesson else self.state)

    def _on_answer(self, message: Message) -> None:
        self.change(*answered(self.state, int(message["answer"])))

    def alert(self, texts: Sequence[str]) -> None:
        self.show({"type": "alert", "texts": list(texts[:20])})

    def _change_settings(self, settings: Settings) -> None:
        self.change(self.state._replace(settings=settings))

    def change(self, state: State, faults: Sequence[str] = ()) -> None:
        self.state = state
        kept = {} if held(state) == self._held else {"kept": keepsake(state)}
        self._held = held(state)
        self.show(state_message(state) | kept | {"turn": self._turn})
        if faults:
            self.alert(faults)
        self._jobs.follow(task_of(state), self._show_report)

    def _show_report(self, report: Report) -> None:
        frame, progress, failure, deferred = report
        if failure:  # what is on the screen belongs to an older setting
            frame = PageFrame(view=self.state.view)
            self.alert([failure])
        message = {"type": "frame", "turn": self._turn, "progress": progress, "deferred": deferred}
        if frame is not None:
            self.shown = Shown(self.state, frame.charts)
            message |= frame.message | {"lesson": frame.lesson and {**frame.lesson, "answer": self.state.answer}}
        if progress is None and self.shown.state is self.state:
            self.shown = self.shown._replace(is_final=True)
        self.show(message)
        if frame is not None and not frame.is_coarse and not failure:
            for task in likely_next(self.state):
                self._jobs.prepare(task)
