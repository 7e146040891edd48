"""A view that follows a scenario: the formulas at once, and the simulations as they finish."""

import asyncio
import contextvars
import logging
import threading
from collections.abc import Callable, Hashable
from typing import Any
from weakref import WeakValueDictionary

import holoviews as hv
import param

from ..model.scenario import PARAMETERS, Scenario, freeze
from ..views.charts.chart import Chart
from ..views.frame import Frame, Steps, last_frame
from ..views.options import Options
from ..views.scene import Scene
from .elements import overlay_of

Draw = Callable[[Scene], Steps]

_PAUSE_SECONDS = 0.15  # before simulating, so that the formulas reach the screen and a drag starts no simulation
_DRAWING = threading.RLock()  # JupyterLab runs cells and sliders on different threads
_TASKS: set[asyncio.Task[None]] = set()  # an event loop holds its tasks only weakly


def _outline(chart: Chart) -> tuple[Any, ...]:
    """What must stay the same for a plot to take new data without being rebuilt."""
    parts = [(one.style, one.kind, one.error is None) for one in chart.series]
    return chart.x.label, chart.x.names, chart.square_units and chart.aspect, chart.message, chart.key, parts


def _plot_showing(chart: Chart, old: Any = None) -> Any:
    """The old plot with new data if that is possible, and otherwise a new plot."""
    if old is not None:
        (pipe,) = old.streams
        if pipe.data is chart:
            return old
        if _outline(pipe.data) == _outline(chart):
            pipe.send(chart)
            return old
    return hv.DynamicMap(lambda data: overlay_of(data, ["bokeh"]), streams=[hv.streams.Pipe(chart)])


def _running_loop() -> asyncio.AbstractEventLoop | None:
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return None


class LiveView(param.Parameterized):
    plots = param.List(doc="A `DynamicMap` for each chart.")
    notes = param.List(doc="Plain text.")

    def __init__(self, scenario: Scenario, draw: Draw, options: Options) -> None:
        super().__init__()
        self._scenario, self._draw, self.options = scenario, draw, options
        self._move = 0  # counts up, so that the simulation of an earlier move knows to stop
        self._screens: set[Hashable] = set()
        self._is_asleep = self._missed_a_move = False
        scenario.param.watch(self._follow, [*PARAMETERS, "measured_amplifier"])

    def wake(self) -> None:
        self._is_asleep = False
        if self._missed_a_move:
            self.draw_in_full()

    def appear_on(self, screen: Hashable) -> None:
        self._screens.add(screen)
        self._is_asleep = False

    def leave(self, screen: Hashable) -> None:
        """Once it has left its last screen, it ignores moves until it appears again."""
        self._screens.discard(screen)
        self._is_asleep = not self._screens

    def draw_in_full(self) -> None:
        """It waits for the simulation, because a saved notebook keeps only what a cell showed first."""
        self._move += 1
        self._missed_a_move = False
        self._show(self._move, last_frame(self._steps()))

    def _steps(self) -> Steps:
        """A failure becomes the last frame. Raised, it would stop the scenario's other watchers too."""
        try:
            yield from self._draw(Scene(freeze(self._scenario), self.options.anew()))
        except ValueError as refusal:
            yield Frame(notes=[str(refusal)])
        except Exception as fault:
            logging.getLogger(__name__).exception("The dashboard's view failed.")
            yield Frame(notes=[f"This view failed with {type(fault).__name__}: {fault}"])

    def _follow(self, *events: Any) -> None:
        if self._is_asleep:
            self._move += 1
            self._missed_a_move = True
        elif (loop := _running_loop()) is None:
            self.draw_in_full()
        else:
            move = self._move = self._move + 1
            steps = self._steps()
            self._show(move, next(step for step in steps if isinstance(step, Frame)))
            # In the slider's context, Panel would take the task to hold the document's lock still.
            task = loop.create_task(self._finish(move, steps), context=contextvars.Context())
            _TASKS.add(task)
            task.add_done_callback(_TASKS.discard)

    async def _finish(self, move: int, steps: Steps) -> None:
        await asyncio.sleep(_PAUSE_SECONDS)
        while move == self._move and (step := await asyncio.to_thread(next, steps, None)) is not None:
            if isinstance(step, Frame):
                self._show(move, step)

    def _show(self, move: int, frame: Frame) -> None:
        with _DRAWING:
            if move == self._move:
                old = iter(self.plots)
                plots = [_plot_showing(chart, next(old, None)) for chart in frame.charts]
                self.param.update(plots=plots, notes=list(frame.notes))


# A scenario keeps its views alive through their watchers, and they keep its id from being used again.
_VIEWS: WeakValueDictionary[Hashable, LiveView] = WeakValueDictionary()


def _by_name(value: Any) -> Hashable:
    """An object that a cell defines anew on each run is known by its name."""
    return tuple(map(_by_name, value)) if type(value) is tuple else getattr(value, "name", value)


def live_view(scenario: Scenario, draw: Draw, options: Options) -> LiveView:
    """Equal calls share one, so that running a cell again adds no work to a move."""
    key = id(scenario), draw, tuple(map(_by_name, options))
    view = _VIEWS.get(key)
    if view is None:
        view = _VIEWS[key] = LiveView(scenario, draw, options)
    view.options = options
    view.draw_in_full()
    return view
