"""Runs a student's code. Only the worker in the student's own browser imports this."""

import io
import linecache
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from traceback import extract_tb
from typing import Any, NamedTuple

from nrcal.calibration.schemes.scheme import Scheme
from nrcal.calibration.schemes.table import style_of
from nrcal.errors import OwnCodeError
from nrcal.evaluation.batch import result_of
from nrcal.lab.lab import Lab
from nrcal.rates.formulas.paper import ideal_rate
from nrcal.views.charts.chart import Chart
from nrcal.views.options import DEFAULT_OPTIONS, offer
from nrcal.work.cache import CACHE

from ..display.messages import PageFrame
from ..session.compose import first_frame
from ..session.host import Message
from ..session.session import Session
from ..state.state import State
from ..text import asset_text, markdown

FILE, FREE_TASK = "your code", "solve"
_MOST_PRINTED = 20_000  # characters; an endless loop must not flood the page
_RATES = "The lines come from the refined formula, and the vertical one marks the sliders' setting."
_FREE_STARTER = """import numpy as np
import nrcal

rising_levels = False


def solve(measured):
    ones = np.ones(len(measured.drive))
    return nrcal.Calibration(
        channel_weights=ones,
        coefficients=ones,
    )
"""


def _not_run(measured: object) -> Any:
    raise OwnCodeError("is not loaded. Open the Lab's last task, and press Run.")


# It holds the place of the student's scheme in the page's controls, and in links.
PLACEHOLDER = Scheme("your_scheme", _not_run, "Your scheme")


def tasks() -> list[dict[str, str]]:
    """The `Task`s of assets/scripts/panels/lab.js."""
    lab = Lab("any student")
    found = [(name, (task := lab.task(name)).title, task.text, task.starter) for name in lab.tasks]
    found.append((FREE_TASK, "A scheme of your own", asset_text("own_scheme_task.md"), _FREE_STARTER))
    return [
        {"name": name, "title": title, "html": markdown(text), "starter": code} for name, title, text, code in found
    ]


class _Printed(io.TextIOBase):
    """Each piece goes to the page at once, so that stopping the worker loses none."""

    def __init__(self, show: Callable[[Message], None]) -> None:
        self._show, self._room = show, _MOST_PRINTED

    def write(self, text: str) -> int:
        if self._room > 0:
            ending = "" if len(text) < self._room else "\n… The rest is not shown."
            self._show({"type": "printed", "text": text[: self._room] + ending})
        self._room -= len(text)
        return len(text)


class _Outcome(NamedTuple):
    passed: bool
    message: str
    chart: Chart | None = None


def _fault_in_words(fault: BaseException) -> str:
    lines = [one.lineno for one in extract_tb(fault.__traceback__) if one.filename == FILE]
    if isinstance(fault, SyntaxError):
        return f"Python cannot read line {fault.lineno} of your code: {fault.msg}."
    return f"Your code failed{f' at line {lines[-1]}' if lines else ''} with {type(fault).__name__}: {fault}"


def _own_scheme(session: Session, names: dict[str, Any]) -> _Outcome:
    scheme = Scheme(PLACEHOLDER.name, names[FREE_TASK], PLACEHOLDER.label, bool(names.get("rising_levels")))
    state = session.state
    try:
        result = result_of(state.settings, scheme, "refined")
    except ValueError as fault:
        return _Outcome(False, str(fault))
    CACHE.clear()  # some results are kept by their scheme's name
    offer([scheme])
    options = state.options._replace(schemes=tuple(dict.fromkeys([*state.options.schemes, scheme.name])))
    session.change(state._replace(options=options))
    others = ("uncalibrated", "linear_rc", "polynomial_nrc", "linear_csi")
    rates = ", ".join(f"{style_of(one).label} {result_of(state.settings, one, 'refined').rate:.2f}" for one in others)
    message = (
        f"Your scheme gets {result.rate:.2f} bit/s/Hz at the sliders' setting, and its worst user "
        f"{result.worst_rate:.2f}. Others get: {rates}, ideal hardware {ideal_rate(state.settings):.2f}."
    )
    overview = State(state.settings, DEFAULT_OPTIONS._replace(schemes=(*others, scheme.name)))
    chart = replace(first_frame(overview).charts[0], caption=_RATES)
    return _Outcome(True, " ".join([message, *result.calibration.notes]), chart)


def _outcome(session: Session, student: str, task: str, code: str) -> _Outcome:
    names: dict[str, Any] = {"__name__": "__main__"}
    linecache.cache[FILE] = len(code), None, code.splitlines(keepends=True), FILE  # so that a fault can quote its line
    try:
        exec(compile(code, FILE, "exec"), names)
    except (Exception, SystemExit) as fault:
        return _Outcome(False, _fault_in_words(fault))
    if not callable(names.get(task)):
        return _Outcome(False, f"Your code must define a function that is named {task}.")
    if task == FREE_TASK:
        return _own_scheme(session, names)
    feedback = Lab(student).check(task, names[task])
    return _Outcome(feedback.passed, feedback.message, feedback._chart)


def run(session: Session, student: str, task: str, code: str) -> None:
    with redirect_stdout(printed := _Printed(session.show)), redirect_stderr(printed):
        passed, message, chart = _outcome(session, student, task, code)
    cards = PageFrame([chart] if chart and not chart.message else []).message["cards"]
    session.show({"type": "feedback", "passed": passed, "message": message, "cards": cards})
