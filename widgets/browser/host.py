"""One session in a worker. assets/scripts/worker.js hands it the page's messages, and asks it for each turn."""

import json
import pickle
from collections.abc import Callable
from pathlib import Path

from nrcal.calibration.schemes.plugins import read_plugins, schemes_of
from nrcal.model.scenario_file import read_settings
from nrcal.views.options import offer
from nrcal.work.cache import CACHE, PILOT_DRAWS

from ..lessons.files import fix_lessons
from ..session.downloads import PLAIN_EXPORTS, table_download
from ..session.host import Message, Report, failure_message
from ..session.inbox import Inbox
from ..session.session import Session
from ..session.tasks import Task
from ..session.turns import SETTLING, Turns
from . import lab

CONTENT = "content.pickle"  # the lecturer's lessons, and the paths of the plugins
_TURN = 0.05  # seconds; a worker hears the page only between two turns
_CACHE_BYTES, _PILOT_BYTES = 64 * 2**20, 64 * 2**20  # for one visitor, who may hold a phone
_NEEDS_PYTHON = "That needs nrcal on your own computer. Install it with pip, and run: nrcal serve"


class SteppedJobs:
    def __init__(self) -> None:
        self._turns: Turns | None = None

    def follow(self, task: Task | None, show: Callable[[Report], None]) -> None:
        self._turns, self._show = task and Turns(task.steps()), show

    def prepare(self, task: Task) -> None:
        """Nothing is computed ahead, as that would delay the visitor's next move."""

    def advance(self) -> float | None:
        """One turn. It returns the seconds until the next, or None once nothing is left to do."""
        if (turns := self._turns) is None:
            return None
        had_drawn = turns.has_drawn
        try:
            report = turns.take(_TURN)
        except MemoryError:  # only a new worker gets the memory back
            raise
        except Exception as problem:
            report = Report(failure=failure_message(problem))
        self._show(report)
        if report.progress is None:
            self._turns = None
            return None
        return SETTLING if turns.has_drawn and not had_drawn else 0


class PlainFiles:
    def __init__(self, session: Session) -> None:
        self._session, self._inbox = session, Inbox()

    def receive(self, message: Message) -> None:
        session = self._session
        match message:
            case {"action": "export", "what": what} if what in PLAIN_EXPORTS:
                session.show(PLAIN_EXPORTS[what](session.state).message())
            case {"action": "save_chart", "kind": "csv"}:
                session.show(table_download(session.shown.chart(int(message["index"])), session.shown).message())
            case {"action": "piece"}:
                self._inbox.add(message["index"], message["name"], message["offset"], message["data"])
            case {"action": "read", "what": "scenario"}:
                settings = read_settings(file := self._inbox.take()[0], on_page=True)
                session.show({"type": "loaded", "text": f"Loaded {file.name}."})
                session.change(session.state._replace(settings=settings))
            case {"action": "run", "student": student, "task": task, "code": code}:
                lab.run(session, student, task, code)
            case {"action": "cancel"}:
                self.close()
            case _:
                raise ValueError(_NEEDS_PYTHON)

    def close(self) -> None:
        self._inbox = Inbox()


class Host:
    def __init__(self, post: Callable[[str], None], folder: str) -> None:
        """`post` sends a message's JSON to the page. `folder` holds what was published."""
        CACHE.limit, PILOT_DRAWS.limit = _CACHE_BYTES, _PILOT_BYTES
        lessons, plugins = pickle.loads(Path(folder, CONTENT).read_bytes())
        fix_lessons(lessons)
        offer([*schemes_of(read_plugins(Path(folder, path) for path in plugins)).values(), lab.PLACEHOLDER])
        self._jobs = SteppedJobs()
        self._session = Session(lambda message: post(json.dumps(message, allow_nan=False)), self._jobs, PlainFiles)

    def receive(self, text: str) -> None:
        self._session.receive(json.loads(text))

    def advance(self) -> float | None:
        return self._jobs.advance()
