"""Reads a large upload in a process of its own. On a thread it would hold Python's lock, and stall every visitor."""

import os
import pickle
import subprocess
import sys
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from .uploads import Loaded, Upload, read

_MOST_SECONDS = 600
_NICENESS = 10  # the visitors' sliders come first
_START = f"import sys; sys.path.insert(0, sys.argv[1]); from {__name__} import main; main()"


def read_apart(upload: Upload) -> Loaded | dict[str, Any]:
    """The same as `read`."""
    command, name = [sys.executable, "-P", "-c", _START, str(Path(__file__).parents[2])], upload.files[0].name
    try:
        done = subprocess.run(command, input=pickle.dumps(upload), stdout=subprocess.PIPE, timeout=_MOST_SECONDS)
    except subprocess.TimeoutExpired:
        raise ValueError(f"{name}: it took over {_MOST_SECONDS // 60} minutes. Use the nrcal command for it.") from None
    if done.returncode:  # its traceback, if there is one, is in the server's log
        raise ValueError(f"{name}: the server could not finish reading it, perhaps for lack of memory.")
    if isinstance(outcome := pickle.loads(done.stdout), str):
        raise ValueError(outcome)
    return outcome


def main() -> None:
    answer, sys.stdout = sys.stdout.buffer, sys.stderr  # whatever a library prints must not get into the answer
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    threadpool_limits(1)
    try:
        outcome: Any = read(pickle.load(sys.stdin.buffer))
    except ValueError as problem:
        outcome = str(problem)
    pickle.dump(outcome, answer)
    answer.flush()
