import base64
import json
import queue

import pytest

from widgets.server.page import served_session
from widgets.server.shared_jobs import BOARD


class Visit:
    """A session with this in the place of the browser."""

    def __init__(self):
        self.messages, self._callbacks, self._turn = [], queue.Queue(), 0
        self.session = served_session(self.show, self._callbacks.put)
        self.set(antennas=32, users=4, trials=40)

    def show(self, message):
        self.messages.append(json.loads(json.dumps(message, allow_nan=False)))

    def send(self, action, **fields):
        self._turn += 1
        self.messages.clear()
        self.session.receive({"action": action, "turn": self._turn, **fields})

    def until(self, test):
        while not any(map(test, self.messages)):
            self._callbacks.get(timeout=120)()
        return next(filter(test, self.messages))

    def settle(self):
        """The last frame."""
        self.until(lambda message: message.get("progress", 0) is None)
        return self.frames[-1]

    def do(self, action, **fields):
        self.send(action, **fields)
        return self.settle()

    def set(self, **values):
        return self.do("set", values={name: str(value) for name, value in values.items()})

    def download(self, action, **fields):
        self.send(action, **fields)
        return base64.b64decode(self.until(lambda message: message["type"] == "download")["data"])

    def upload(self, what, name, data):
        for offset in range(0, max(len(data), 1), 50_000):
            piece = base64.b64encode(data[offset : offset + 50_000])
            self.send("piece", index=0, name=name, offset=offset, data=piece)
        self.send("read", what=what)
        return self.outcome()

    def outcome(self):
        """Of reading a file: the last frame, or what is wrong."""
        answer = self.until(lambda message: message["type"] in ("loaded", "alert", "preview"))
        return self.settle() if answer["type"] == "loaded" else answer.get("problem") or answer["texts"][0]

    @property
    def frames(self):
        return [message for message in self.messages if "cards" in message]

    @property
    def alerts(self):
        return [text for message in self.messages for text in message.get("texts", ())]


@pytest.fixture
def visit():
    BOARD.clear()  # so that a test sees its own frames being made
    visit = Visit()
    yield visit
    visit.session.close()
