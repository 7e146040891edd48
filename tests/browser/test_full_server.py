"""A server whose system allows it few open files."""

import base64
import os
import re
import signal
import socket
import sys
import time
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from urllib.error import HTTPError
from urllib.request import urlopen

import pytest

from benchmarks.harness import HOST, NRCAL_SERVE, served
from widgets.server.admission import IDLE

pytestmark = [pytest.mark.xdist_group("connection"), pytest.mark.skipif(os.name == "nt", reason="It has no ulimit")]
SOFT, HARD = 40, 100
LIMITED = f"""import os, resource, sys
resource.setrlimit(resource.RLIMIT_NOFILE, ({SOFT}, {HARD}))
os.execv(sys.argv[1], sys.argv[1:])"""
SMALL = "antennas=32&users=4&trials=20"


def seated(server):
    """A visitor's live connection, which is held open and no more."""
    with urlopen(server.url()) as page:
        token = re.search(r'data-token="([^"]+)"', page.read().decode())[1]
    seat = socket.create_connection((HOST, server.port), timeout=30)
    seat.sendall(
        f"GET /app/ws HTTP/1.1\r\nHost: {HOST}:{server.port}\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"
        f"Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: {base64.b64encode(os.urandom(16)).decode()}\r\n"
        f"Sec-WebSocket-Protocol: bokeh, {token}\r\n\r\n".encode()
    )
    assert seat.recv(12) == b"HTTP/1.1 101"
    return seat


def test_a_full_server_asks_newcomers_to_wait_and_goes_on_serving_the_others(browser):
    with served([sys.executable, "-c", LIMITED, *NRCAL_SERVE]) as server, browser.new_context() as context:
        context.set_default_timeout(60_000)
        early, late, lines = context.new_page(), context.new_page(), []
        early.route_web_socket("**/ws", lambda line: (lines.append(line), line.connect_to_server()))
        early.goto(server.url(SMALL))
        early.wait_for_selector("body[data-phase=settled]")
        early.wait_for_timeout(1000 * IDLE + 500)  # until the sockets that loaded it have closed
        with ExitStack() as hall:
            seats = []
            with pytest.raises(HTTPError, match="503"):
                while len(seats) < HARD:
                    seats.append(hall.enter_context(seated(server)))
            assert len(seats) > SOFT
            logged = server.log.read_text()

            rush = [hall.enter_context(socket.create_connection((HOST, server.port), timeout=30)) for _ in range(HARD)]
            assert rush[-1].recv(12) == b"HTTP/1.1 503"
            for one in rush:
                one.close()
            before = early.inner_text("#headline")
            early.fill("#ibo_db", "9")
            early.wait_for_selector("body[data-phase=settled]:not(.stale)")
            assert early.inner_text("#headline") != before
            assert len(server.log.read_text().splitlines()) < len(logged.splitlines()) + 5
            assert server.log.read_text().count("The server is full") == 1

            refusal = late.goto(server.url(SMALL))
            assert (refusal.status, late.inner_text("h1")) == (503, "The server is full")
        late.wait_for_selector("body[data-phase=settled]")
        assert late.input_value("#users") == "4"

        early.route("**/app", lambda route: route.fulfill(status=503, headers=refusal.headers, body=""))
        lines[0].close()
        early.wait_for_selector("#connection >> text=The server is full")
        early.unroute("**/app")
        early.wait_for_selector("body[data-phase=settled]:not(.stale)")
        assert "Traceback" not in server.log.read_text()


def test_a_stall_drops_idle_connections_and_no_request():
    with served() as server, ExitStack() as stack:
        lines = [HTTPConnection(HOST, server.port, timeout=30) for _ in range(3)]
        fresh, reused, idle = (stack.enter_context(closing(one)) for one in lines)
        urlopen(server.url()).close()  # the first page is slow
        fresh.connect()
        idle.connect()
        reused.request("GET", "/app")
        reused.getresponse().read()  # by now it has accepted all three
        os.kill(server.pid, signal.SIGSTOP)
        try:
            fresh.request("GET", "/app")
            reused.request("GET", "/app")
            time.sleep(IDLE + 1)
        finally:
            os.kill(server.pid, signal.SIGCONT)
        assert (fresh.getresponse().status, reused.getresponse().status, idle.sock.recv(1)) == (200, 200, b"")
