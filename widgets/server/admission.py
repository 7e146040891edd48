"""A process can hold only so many sockets. Before they run out, further visitors get a page that asks them to wait.

Without this, Tornado would spin on a connection that it cannot accept, and on Windows its loop would end.
"""

import asyncio
import socket
import sys
import time
from contextlib import suppress
from typing import Any

from bokeh.server.tornado import BokehTornado
from tornado.httpserver import HTTPServer
from tornado.httputil import HTTPMessageDelegate, HTTPServerRequest
from tornado.iostream import IOStream

from ..session.host import LOG

WANTED_FILES = 10_240  # the most that every macOS grants, even where its hard limit is "unlimited"
WINDOWS_SOCKETS = 512  # Tornado waits in select() there, and Python is built with this FD_SETSIZE
OWN_FILES = 32  # the log, modules, scripts, and the pipes to other processes
PAGES, LIVE_CONNECTIONS = 0.85, 0.95  # these are refused once such a share of the sockets is in use
IDLE = 5  # seconds for which a browser keeps the sockets that loaded the page; after that a visitor holds one
WARN_EVERY = 600  # seconds

_PAGE = b"""<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="refresh" content="10"><link rel="icon" href="data:,"><title>nrcal: the server is full</title>
<body style="font: 16px/1.4 Helvetica, Arial, sans-serif; max-width: 32em; margin: 3em auto; padding: 0 1em">
<h1>The server is full</h1>
<p>It has as many visitors as it can hold. This page tries again every ten seconds, and opens once there is room.</p>
<p>If you have nrcal open in other tabs, close them. You could also share a neighbour's screen.</p>
"""
_REFUSAL = (
    b"HTTP/1.1 503 Service Unavailable\r\nNrcal-Full: yes\r\nRetry-After: 10\r\nCache-Control: no-store\r\n"
    b"Connection: close\r\nContent-Type: text/html; charset=utf-8\r\nContent-Length: %d\r\n\r\n%b" % (len(_PAGE), _PAGE)
)


def raised_limit() -> int:
    """How many files and sockets this process may hold, after asking for more."""
    if sys.platform == "win32":
        return WINDOWS_SOCKETS
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = WANTED_FILES if hard == resource.RLIM_INFINITY else min(WANTED_FILES, hard)
    if soft != resource.RLIM_INFINITY and soft < wanted:
        try:
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
        except (ValueError, OSError):
            return soft
    return max(soft, wanted)


def _refuse(stream: IOStream) -> None:
    """Past Tornado's handlers, which would log each refusal."""
    with suppress(OSError):
        stream.socket.recv(2**16)  # closing with a request unread would reset the connection
    with suppress(OSError):
        stream.socket.send(_REFUSAL)
    stream.close()


class _Refusal(HTTPMessageDelegate):
    def __init__(self, connection: Any) -> None:
        self._connection = connection

    def finish(self) -> None:
        _refuse(self._connection.detach())


class Door:
    def __init__(self, limit: int) -> None:
        self._limit, self._room = limit, limit - OWN_FILES
        self._streams: list[IOStream] = []
        self._next_warning = 0.0

    def _is_within(self, share: float) -> bool:
        self._streams = [stream for stream in self._streams if not stream.closed()]
        if len(self._streams) <= share * self._room:
            return True
        if time.monotonic() >= self._next_warning:
            self._next_warning = time.monotonic() + WARN_EVERY
            LOG.warning(f"The server is full, so new visitors wait. The system allows it {self._limit} connections.")
        return False

    def admits_socket(self, stream: IOStream) -> bool:
        self._streams.append(stream)
        return self._is_within(1)

    def admits_request(self, request: HTTPServerRequest) -> bool:
        """Whoever has been given the page must still get its scripts and its live connection."""
        return "/static/" in request.path or self._is_within(
            LIVE_CONNECTIONS if "Upgrade" in request.headers else PAGES
        )


def _is_silent(stream: IOStream) -> bool:
    """Whether it waits for a request, and none has come."""
    try:
        return stream.reading() and not socket.socket.recv(stream.socket, 1, socket.MSG_PEEK)  # beneath any TLS
    except OSError:
        return True


class IdleWatch:
    """Closes idle connections. Tornado's own limit would also drop a request that came while the server stalled."""

    def __init__(self) -> None:
        self._timers: dict[Any, asyncio.TimerHandle] = {}

    def start(self, connection: Any) -> None:
        self._timers[connection] = asyncio.get_running_loop().call_later(IDLE, self._check, connection)

    def stop(self, connection: Any) -> None:
        if timer := self._timers.pop(connection, None):
            timer.cancel()

    def _check(self, connection: Any) -> None:
        self.stop(connection)
        if connection.stream.closed() or _is_silent(connection.stream):
            connection.close()
        else:
            self.start(connection)


def limit_visitors() -> None:
    """An app is not given its server, so the methods are replaced in their classes."""
    door, handle_stream, find_handler = Door(raised_limit()), HTTPServer.handle_stream, BokehTornado.find_handler
    idle, start_request = IdleWatch(), BokehTornado.start_request

    def handle_if_room(server: HTTPServer, stream: IOStream, address: Any) -> None:
        if door.admits_socket(stream):
            handle_stream(server, stream, address)
        else:
            _refuse(stream)

    def await_request(application: Any, server_connection: object, connection: Any) -> Any:
        idle.start(connection)
        return start_request(application, server_connection, connection)

    def find_if_room(application: Any, request: HTTPServerRequest, **options: Any) -> Any:
        idle.stop(request.connection)
        if door.admits_request(request):
            return find_handler(application, request, **options)
        return _Refusal(request.connection)

    HTTPServer.handle_stream = handle_if_room  # type: ignore[method-assign, assignment]
    BokehTornado.start_request = await_request
    BokehTornado.find_handler = find_if_room
