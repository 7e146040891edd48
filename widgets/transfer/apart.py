"""Runs long work in a process of its own. On a thread it would hold Python's lock, and stall every visitor.

The process writes its progress to a pipe all the time. When the server dies, on any system, that fails and ends it.
"""

import concurrent.futures.thread  # noqa: F401  (its exit hook must be registered first, to run after ours)
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from threadpoolctl import threadpool_limits

_MOST_SECONDS = 600
_BEAT = 0.2  # seconds between two reports, and between two looks at whether the work is still wanted
_NICENESS = 10  # the visitors' sliders come first
_START = f"import sys; sys.path.insert(0, sys.argv[1]); from {__name__} import main; main()"

T = TypeVar("T")


class Client(NamedTuple):
    """Whoever waits for the work."""

    gone: threading.Event
    tell: Callable[[str, float | None], None]  # the subject, and the share that is done, if that is known


CLIENT: ContextVar[Client] = ContextVar("client")
_share_done: float | None = None
_exiting = threading.Event()
# Python waits for the threads that wait here, before it runs anything that `atexit` knows of.
threading._register_atexit(_exiting.set)  # type: ignore[attr-defined]


def _end_when_unwanted(process: subprocess.Popen[bytes], client: Client, deadline: float) -> None:
    while process.poll() is None:
        if client.gone.wait(_BEAT) or _exiting.is_set() or time.monotonic() > deadline:
            process.kill()
            return


def apart(function: Callable[[Any], T], argument: Any, subject: str) -> T:
    """The same as `function(argument)`. `subject` starts a message, as in "Reading bench.csv"."""
    client = CLIENT.get(Client(threading.Event(), lambda subject, share: None))
    command = [sys.executable, "-P", "-c", _START, str(Path(__file__).parents[2])]
    deadline, answer = time.monotonic() + _MOST_SECONDS, None
    client.tell(subject, None)
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    threading.Thread(target=_end_when_unwanted, args=[process, client, deadline], daemon=True).start()
    assert process.stdin and process.stdout
    with suppress(OSError, EOFError, pickle.UnpicklingError), process:  # it ended without an answer
        pickle.dump((function, argument), process.stdin)
        process.stdin.close()
        told = None
        while not isinstance(answer := pickle.load(process.stdout), tuple):
            if answer != told:
                client.tell(subject, told := answer)
    if isinstance(answer, tuple):
        fault, outcome = answer
        if fault:
            raise ValueError(fault)
        return outcome
    if time.monotonic() > deadline:
        raise ValueError(f"{subject} took over {_MOST_SECONDS // 60} minutes, which is the page's limit.")
    # Its traceback, if there is one, is in the server's log.
    raise ValueError(f"{subject} did not finish on the server, perhaps for lack of memory.")


def report_progress(share: float) -> None:
    """For the work to call, with the share of it that is done."""
    global _share_done
    _share_done = max(share, _share_done or 0)


def main() -> None:
    pipe, sys.stdout = sys.stdout.buffer, sys.stderr  # whatever a library prints must not get into the answer
    turn = threading.Lock()

    def send(message: object) -> None:
        try:
            pickle.dump(message, pipe)
            pipe.flush()
        except OSError:
            os._exit(1)

    def beat() -> None:
        while True:
            with turn:
                send(_share_done)
            time.sleep(_BEAT)

    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    threading.Thread(target=beat, daemon=True).start()
    try:
        function, argument = pickle.load(sys.stdin.buffer)
        threadpool_limits(1)
        outcome = "", function(argument)
    except ValueError as problem:
        outcome = str(problem), None
    finally:
        turn.acquire()  # for good: the answer is the last word
    send(outcome)
