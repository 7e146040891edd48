"""What a session needs from its host: something that runs its jobs, and something that handles its files."""

import logging
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from ..display.messages import PageFrame
from .tasks import Task

LOG = logging.getLogger("nrcal")

Message = dict[str, Any]


class Report(NamedTuple):
    frame: PageFrame | None = None  # the newest since the last report
    progress: float | None = None  # None once the job has ended
    failure: str = ""
    deferred: bool = False  # its simulations wait for a quieter moment


class Jobs(Protocol):
    def follow(self, task: Task | None, show: Callable[[Report], None]) -> None:
        """Drop the visitor's last task, and report on this one alone."""

    def prepare(self, task: Task) -> None:
        """The visitor is likely to ask for this next."""


class Files(Protocol):
    def receive(self, message: Message) -> None:
        """Take a request that sends a file, or asks for one."""

    def close(self) -> None: ...


def failure_message(problem: Exception) -> str:
    """A `ValueError` is written for users. Anything else is a fault of ours, and is logged."""
    if isinstance(problem, ValueError):
        return str(problem)
    LOG.error("A background job failed", exc_info=problem)
    return f"The computation failed ({type(problem).__name__}). Change any setting to try again."
