"""With --num-procs the server forks, and its children would go on serving after it has been stopped."""

import os
import threading
import time
from functools import cache

from tornado.process import task_id

_CHECK_EVERY = 0.2  # seconds


def _watch(parent: int) -> None:
    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_CHECK_EVERY)
        os._exit(0)  # nothing is lost, as each browser holds its own state

    threading.Thread(target=watch, daemon=True).start()


@cache
def end_with_parent() -> None:
    """Best called before the fork: a child whose parent has already gone cannot tell that it had another."""
    if task_id() is not None:
        _watch(os.getppid())
    elif hasattr(os, "register_at_fork"):
        parents: list[int] = []
        os.register_at_fork(before=lambda: parents.append(os.getpid()), after_in_child=lambda: _watch(parents[-1]))
