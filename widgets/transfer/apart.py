"""Runs long work in a process of its own. On a thread it would hold Python's lock, and stall every visitor."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

_MOST_SECONDS = 600
_NICENESS = 10  # the visitors' sliders come first
_START = f"import sys; sys.path.insert(0, sys.argv[1]); from {__name__} import main; main()"

T = TypeVar("T")


def apart(function: Callable[[Any], T], argument: Any, subject: str) -> T:
    """The same as `function(argument)`. `subject` starts a message on a failure, as in "Reading bench.csv"."""
    command, work = [sys.executable, "-P", "-c", _START, str(Path(__file__).parents[2])], (function, argument)
    try:
        done = subprocess.run(command, input=pickle.dumps(work), stdout=subprocess.PIPE, timeout=_MOST_SECONDS)
    except subprocess.TimeoutExpired:
        raise ValueError(f"{subject} took over {_MOST_SECONDS // 60} minutes, which is the page's limit.") from None
    if done.returncode:  # its traceback, if there is one, is in the server's log
        raise ValueError(f"{subject} did not finish on the server, perhaps for lack of memory.")
    fault, outcome = pickle.loads(done.stdout)
    if fault:
        raise ValueError(fault)
    return outcome


def main() -> None:
    answer, sys.stdout = sys.stdout.buffer, sys.stderr  # whatever a library prints must not get into the answer
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    try:
        function, argument = pickle.load(sys.stdin.buffer)
        threadpool_limits(1)
        outcome = "", function(argument)
    except ValueError as problem:
        outcome = str(problem), None
    pickle.dump(outcome, answer)
    answer.flush()
