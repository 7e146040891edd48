"""`nrcal.Lab`, and a task as a student gets it."""

import io
from collections.abc import Callable
from contextlib import nullcontext, redirect_stdout
from dataclasses import dataclass
from itertools import count
from typing import Any

from ..errors import listed, shown
from .bench import Bench, seed_of
from .feedback import Feedback, after_fault, on_answers
from .running import Fault, Returned, call, check_signature
from .tasks import EXERCISES, Data, Exercise

_ARRAYS = 4  # the student's own, and fresh ones


@dataclass(frozen=True, eq=False, repr=False)
class Task:
    """One task of the lab.

    Attributes
    ----------
    title, text : str
        What to do. The text is Markdown, with formulas between dollar signs.
    starter : str
        Python source to start from.
    data : dict
        The function's arguments on the student's own array, by name.
    """

    title: str
    text: str
    starter: str
    data: dict[str, Any]

    def __repr__(self) -> str:
        return f"{self.title}\n\n{self.text}\n\n{self.starter}"

    def _repr_markdown_(self) -> str:
        return f"### {self.title}\n\n{self.text}"


class Lab:
    """Five tasks in which a student writes the calibration, and their checker.

    Parameters
    ----------
    text : str
        Any text, such as the student's name. It picks the student's array, alike on every system.

    Examples
    --------
    >>> lab = nrcal.Lab("any text")
    >>> lab.tasks
    ('pair', 'reference', 'all_pairs', 'correct', 'curve')
    >>> list(lab.task("pair").data)
    ['sent', 'received']
    >>> lab.check("pair", lambda sent, received: sent).passed
    False
    """

    tasks: tuple[str, ...] = tuple(EXERCISES)

    def __init__(self, text: str) -> None:
        if not isinstance(text, str):
            raise ValueError(f"Lab takes a text in quotes, such as your name, not {shown(text)}.")
        self._text = text
        self._benches = {
            ibo_db: [Bench(seed_of(text, number), ibo_db) for number in range(_ARRAYS)]
            for ibo_db in {exercise.ibo_db for exercise in EXERCISES.values()}
        }

    def __repr__(self) -> str:
        return f"Lab({self._text!r})"

    def task(self, name: str) -> Task:
        """The task of that name, with its `title`, `text`, `starter` and `data`."""
        exercise = _exercise(name)
        data = exercise.data(self._benches[exercise.ibo_db][0])
        limit = f"You pass with an rms error of at most {exercise.tolerance:.0%}, on your array and on fresh ones."
        body = f"    # Replace the next line with your solution.\n    return {exercise.placeholder}\n"
        starter = f"{exercise.imports}\n\n\ndef {name}({', '.join(data)}):\n{body}"
        return Task(exercise.title, "\n\n".join([*exercise.paragraphs, limit]), starter, data)

    def check(self, name: str, function: Callable[..., Any]) -> Feedback:
        """Try the function on the student's array and on fresh ones. The result has `passed`, `error` and `message`.

        A fault in the function is reported in the message. Only the first call, on the task's `data`, may print.
        """
        exercise, calls = _exercise(name), count()
        benches = self._benches[exercise.ibo_db]

        def ask(data: Data) -> Returned:
            with redirect_stdout(io.StringIO()) if next(calls) else nullcontext():
                return call(function, data)

        answers = []
        try:
            check_signature(function, exercise.data(benches[0]))
            for bench in benches:
                answers.append(exercise.answer(bench, ask))
                if answers[-1].error > exercise.tolerance:
                    break
        except Fault as fault:
            return after_fault(str(fault))
        return on_answers(benches, answers, exercise.tolerance)


def _exercise(name: str) -> Exercise:
    if not isinstance(name, str) or name not in EXERCISES:
        raise ValueError(f"The lab has no task {shown(name)}. Its tasks are {listed(list(EXERCISES))}.")
    return EXERCISES[name]
