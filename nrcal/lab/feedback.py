"""What the checker tells a student."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from html import escape
from typing import Any, ClassVar

import numpy as np

from ..arrays import Array
from ..style import FAINT, GREY, RED, Style
from ..views.charts.chart import Axis, Chart, Series, empty_chart
from .bench import Bench, unit_rms
from .tasks import Answer

_TITLE = "Your estimates and the true factors"


@dataclass(frozen=True, eq=False, repr=False)
class Feedback:
    """The verdict on one function. A notebook shows the message and a plot.

    Attributes
    ----------
    passed : bool
        Whether the error is within the task's limit on every array.
    error : float
        The rms relative error of the factors as a fraction, on the array that fails or else on the worst. It is
        infinite after a fault.
    message : str
        The error, the rate that follows, and the mistake or fault that was found.
    """

    passed: bool
    error: float
    message: str
    _chart: Chart
    _draw: ClassVar[Callable[[Chart], str]]  # as HTML; plots lie above this layer, so the package's root supplies it

    def __repr__(self) -> str:
        return self.message

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        bundle = {"text/plain": self.message}
        with suppress(ModuleNotFoundError):  # without the plotting libraries, a notebook shows the message alone
            plot = "" if self._chart.message else Feedback._draw(self._chart)
            bundle["text/html"] = f'<p style="white-space: pre-wrap">{escape(self.message)}</p>{plot}'
        return bundle

    def __bool__(self) -> bool:
        """So that `assert lab.check(...)` cannot pass a wrong answer."""
        return self.passed


def after_fault(problem: str) -> Feedback:
    return Feedback(False, math.inf, f"Not passed. {problem}", empty_chart(_TITLE, "There are no estimates to plot."))


def on_answers(benches: list[Bench], answers: list[Answer], tolerance: float) -> Feedback:
    """Only the last answer may have failed. The rate and the plot are then its own, and otherwise the first's."""
    error = max(answer.error for answer in answers)
    passed = error <= tolerance
    index = 0 if passed else len(answers) - 1
    bench, answer = benches[index], answers[index]
    worst = f"the worst of {len(answers)} arrays" if passed else "another array" if index else "your array"
    uncalibrated, exact = bench.yardsticks
    mistake = answer.mistake
    if index and np.allclose(answer.estimates, answers[0].estimates):
        mistake = "Your function returns the same numbers for every array. Compute them from its arguments."
    elif index:
        mistake = f"Your function passes on your own array, but not on another. {mistake}"
    lines = [
        f"{'Passed.' if passed else 'Not passed.'} {mistake}".strip(),
        f"The rms error against the true factors is {_percent(error)} on {worst}, and the limit is "
        f"{_percent(tolerance)}.",
        f"On {'that' if index else 'your'} array, each user gets {bench.rate(answer.calibration):.2f} "
        f"bit/s/Hz with your result, {uncalibrated:.2f} without calibration, and {exact:.2f} with the true factors "
        "before the precoder.",
    ]
    return Feedback(passed, error, "\n".join(lines), _chart(answer.estimates, bench.factors))


def _percent(fraction: float) -> str:
    return f"{100 * fraction:.0f}%" if fraction >= 1 else f"{round(100 * fraction, 2):.3g}%"


def _chart(estimates: Array, truth: Array) -> Chart:
    truth = unit_rms(truth)
    estimates = unit_rms(estimates) * np.exp(1j * np.angle(np.vdot(estimates, truth)))
    joins = np.column_stack([truth, estimates, np.full(truth.size, complex(0, np.nan))]).ravel()
    reach = float(np.ceil(2 * np.abs([truth, estimates]).max()) / 2)
    return Chart(
        _TITLE,
        "A line joins each antenna's true factor to your estimate. The constant that is common to all is removed.",
        Axis.spanning("Real part", -reach, reach),
        Axis.spanning("Imaginary part", -reach, reach),
        [
            Series(Style("True factors", GREY), truth.real, truth.imag, "dots", size=13),
            Series(Style("", FAINT), joins.real, joins.imag, width=0.5),
            Series(Style("Your estimates", RED), estimates.real, estimates.imag, "markers"),
        ],
        rows=[
            ("antenna", "true real part", "true imaginary part", "estimated real part", "estimated imaginary part"),
            *((m, *row) for m, row in enumerate(np.column_stack([truth, estimates]).view(float).tolist())),
        ],
        square_units=True,
    )
