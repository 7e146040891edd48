"""A task's steps, taken in short turns, so that its host can attend to other things in between."""

import time
from collections.abc import Callable

from ..display.messages import PageFrame, PageSteps
from .host import Report

SETTLING = 0.15  # seconds; after the formulas, a slider must rest this long before simulation starts


class Turns:
    def __init__(self, steps: PageSteps) -> None:
        self._steps = steps
        self.progress = 0.0
        self.has_drawn = False  # whether the formulas' frame has come

    def take(self, seconds: float, is_wanted: Callable[[], bool] = lambda: True) -> Report:
        """A turn ends early with each frame up to the formulas', so that those are shown at once."""
        frame, deadline = None, time.monotonic() + seconds
        for step in self._steps:
            if not isinstance(step, PageFrame):
                self.progress = step
            elif not self.has_drawn:
                self.has_drawn = not step.is_coarse
                return Report(step, self.progress)
            else:
                frame = step
            if not is_wanted() or time.monotonic() > deadline:
                return Report(frame, self.progress)
        return Report(frame)
