"""A visitor without a browser: it speaks to the served page over Bokeh's socket, as the page's script does."""

import asyncio
import json
import random
import re
import time
from contextlib import suppress
from typing import Any, Self

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

from .harness import HOST, Server


def slider_position(parameter: Any, chance: random.Random) -> Any:
    low, high = parameter.softbounds
    return round(low + parameter.step * chance.randint(0, round((high - low) / parameter.step)), 6)


class Visitor:
    def __init__(self, socket: Any) -> None:
        self._socket = socket
        self._turn = 0
        self._pulled, self._drawn, self._settled = asyncio.Event(), asyncio.Event(), asyncio.Event()
        self.values: dict[str, str] = {}
        self.headline = ""
        self.lesson: dict[str, Any] | None = None
        self.deferred_turns: set[int] = set()
        self.alerts: list[str] = []
        self._listener = asyncio.create_task(self._listen())

    @classmethod
    async def arrive(cls, server: Server, query: str = "") -> Self:
        page = await AsyncHTTPClient().fetch(server.url(query), connect_timeout=120, request_timeout=120)
        token = re.findall(r'data-token="([^"]+)"', page.body.decode())[0]
        visitor = cls(await websocket_connect(f"ws://{HOST}:{server.port}/app/ws", subprotocols=["bokeh", token]))
        await asyncio.wait_for(visitor._pulled.wait(), 120)
        await visitor.change({"action": "ready", "query": query})
        return visitor

    async def change(self, message: dict[str, Any]) -> float:
        """Seconds until the formula curves arrive."""
        self._turn += 1
        self._drawn.clear()
        start = time.perf_counter()
        self._send(message | {"turn": self._turn})
        await asyncio.wait_for(self._drawn.wait(), 120)
        return time.perf_counter() - start

    async def change_and_settle(self, message: dict[str, Any], patience: float) -> float:
        """Seconds until the last simulated markers have arrived too, or `patience` if they take longer."""
        start = time.perf_counter()
        self._settled.clear()
        with suppress(TimeoutError):
            async with asyncio.timeout(patience):
                await self.change(message)
                await self._settled.wait()
        return time.perf_counter() - start

    def leave(self) -> None:
        """Without a word, as when a laptop's lid is shut."""
        self._listener.cancel()
        self._socket.close()

    def _write(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": str(time.monotonic_ns()), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    def _send(self, message: dict[str, Any]) -> None:
        self._write(
            "PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "nrcal", "msg_data": json.dumps(message)}]}
        )

    async def _listen(self) -> None:
        while (part := await self._socket.read_message()) is not None:
            content = json.loads(part) if isinstance(part, str) else {}
            if content.get("msgtype") == "ACK":
                self._write("PULL-DOC-REQ", {})
            if "doc" in content:
                self._pulled.set()
            for event in content.get("events", ()):
                if event["kind"] == "MessageSent":
                    self._receive(json.loads(event["msg_data"]))

    def _receive(self, message: dict[str, Any]) -> None:
        if message.get("deferred"):
            self.deferred_turns.add(message["turn"])
        self.alerts += message.get("texts", ())
        if message.get("turn") != self._turn:
            return
        self.values = message.get("values", self.values)
        if "cards" in message:
            self.headline, self.lesson = message["headline"], message["lesson"]
            self._drawn.set()
        if message.get("progress", 0) is None:
            self._settled.set()
