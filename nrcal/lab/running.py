"""Calling a student's function, and saying at which line it went wrong."""

import inspect
import linecache
import sys
from collections.abc import Callable
from traceback import walk_tb
from types import FrameType
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import shown

# Code that is run from a string, in an empty namespace, may pass for the module builtins.
_LIBRARIES = {"nrcal", "numpy", "scipy", "pandas", *sys.stdlib_module_names} - {"builtins"}


class Fault(Exception):
    """The student's function gave nothing that can be judged. The text is for the student."""


class Line(NamedTuple):
    file: str
    number: int

    def __str__(self) -> str:
        text = linecache.getline(self.file, self.number).strip()
        return f"line {self.number}: {text}" if text else f"line {self.number}."


class Returned(NamedTuple):
    value: Any
    line: Line | None  # None for a function that is not written in Python
    first_nan: Line | None  # where NumPy first divided by zero, overflowed or made a NaN

    def fault(self, problem: str) -> Fault:
        return Fault(problem + (f"\nYour function returned at {self.line}" if self.line else ""))

    def numbers(self, value: Any, shape: tuple[int, ...], subject: str = "Your result") -> Array:
        """The value, if it is an array of that shape with finite numbers that are not 0."""
        wanted = f"an array of the shape {shape}, with a number for each antenna" if shape else "one complex number"
        if value is None:
            raise self.fault(f"{subject} is None, but it must be {wanted}. Is a return statement missing?")
        try:
            array = np.array(value, complex)
        except Exception:
            raise self.fault(f"{subject} is a {type(value).__name__} that cannot be read as {wanted}.") from None
        if array.shape != shape:
            raise self.fault(f"{subject} has the shape {array.shape}, but it must be {wanted}.")
        for bad, what in ((np.isnan(array), "NaN"), (np.isinf(array), "infinite"), (array == 0, "0")):
            if bad.any():
                more = f" and {bad.sum() - 1} more" if bad.sum() > 1 else ""
                where = f" for antenna {bad.argmax()}{more}" if shape else ""
                cause = f"\nThe first division by zero or other invalid operation was at {self.first_nan}"
                rule = "but every number must be finite and not 0."
                raise self.fault(f"{subject} is {what}{where}, {rule}{cause if self.first_nan else ''}")
        return array


def call(function: Callable[..., Any], arguments: dict[str, Any]) -> Returned:
    entered: list[FrameType] = []  # the function's own frame, which keeps its last line
    invalid: list[Line] = []
    earlier_trace = sys.gettrace()

    def note_entry(frame: FrameType, event: str, argument: Any) -> None:
        entered.append(frame)
        sys.settrace(earlier_trace)

    def own_lines(places: Any) -> list[Line]:
        return [Line(frame.f_code.co_filename, number) for frame, number in places if not _is_library(frame)]

    def note_invalid(kind: str, flag: int) -> None:
        frame = sys._getframe(1)
        while _is_library(frame) and frame.f_back:
            frame = frame.f_back
        invalid[:] = invalid or own_lines([(frame, frame.f_lineno)])

    try:
        with np.errstate(all="call", under="ignore", call=note_invalid):
            sys.settrace(note_entry)
            try:
                value = function(*arguments.values())
            finally:
                sys.settrace(earlier_trace)
    except (Exception, SystemExit) as problem:
        lines = own_lines(walk_tb(problem.__traceback__))
        place = f"\nIt happened at {lines[-1]}" if lines else ""
        raise Fault(f"Your function stopped with {type(problem).__name__}: {problem}".rstrip(": ") + place) from None
    last = own_lines((frame, frame.f_lineno) for frame in entered)
    return Returned(value, next(iter(last), None), next(iter(invalid), None))


def _is_library(frame: FrameType) -> bool:
    package = str(frame.f_globals.get("__name__")).partition(".")[0]
    return package in _LIBRARIES


def check_signature(function: Callable[..., Any], arguments: dict[str, Any]) -> None:
    if not callable(function):
        raise Fault(f"Give the function itself, without calling it. The checker got {shown(function)}.")
    try:
        inspect.signature(function).bind(*arguments)
    except TypeError:
        raise Fault(f"Your function must take the arguments ({', '.join(arguments)}).") from None
    except ValueError:  # some compiled functions have no signature
        pass
