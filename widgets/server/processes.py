"""With --num-procs the server forks, and its children would go on serving after it has been stopped."""

import os
import threading
import time

from tornado.process import task_id

_CHECK_EVERY = 0.2  # seconds


def _watch_parent() -> None:
    def watch(parent: int) -> None:
        while os.getppid() == parent:
            time.sleep(_CHECK_EVERY)
        os._exit(0)  # nothing is lost, as each browser holds its own state

    threading.Thread(target=watch, args=[os.getppid()], daemon=True).start()


def end_with_parent() -> None:
    """It may be called before the fork, or in a child."""
    if task_id() is not None:
        _watch_parent()
    elif hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=_watch_parent)
