"""A connection that fails, through a proxy on loopback that can cut it."""

import select
import socket
import socketserver
import threading

import pytest

import nrcal
from benchmarks.harness import HOST, NRCAL_SERVE, served

pytestmark = pytest.mark.xdist_group("connection")
QUERY = "antennas=32&users=4&trials=20"


class Relay(socketserver.BaseRequestHandler):
    def handle(self):
        proxy, era = self.server, self.server.era
        try:
            with socket.create_connection((HOST, proxy.target)) as upstream:
                ends = {self.request: upstream, upstream: self.request}
                while proxy.mode != "down":
                    for end in select.select(list(ends), [], [], 0.05)[0]:
                        data = end.recv(65536)
                        if not data or (proxy.mode == "no sockets" and data.startswith(b"GET /app/ws")):
                            return
                        if proxy.mode == "wrong origin":
                            data = data.replace(b"Origin: http://127.0.0.1", b"Origin: http://hall.test")
                        if era == proxy.era:  # else it stays open and carries nothing, as after a sleep
                            ends[end].sendall(data)
                        elif data.startswith(b"GET"):
                            return
        except OSError:
            return


@pytest.fixture
def proxy():
    with socketserver.ThreadingTCPServer((HOST, 0), Relay) as proxy:
        proxy.daemon_threads, proxy.mode, proxy.era, proxy.port = True, "up", 0, proxy.server_address[1]
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        yield proxy
        proxy.mode = "down"
        proxy.shutdown()


def behind(proxy, port=0):
    return served([*NRCAL_SERVE, "--allow-websocket-origin", f"{HOST}:{proxy.port}"], port=port)


@pytest.fixture
def page(browser):
    page = browser.new_page()
    page.set_default_timeout(60_000)
    yield page
    page.close()


def settled(page):
    page.wait_for_selector("body[data-phase=settled]:not(.stale)")


def shows(page, **values):
    settled(page)
    rate = nrcal.evaluate(nrcal.Scenario(antennas=32, users=4, **values), "linear_rc").rate
    return page.inner_text("[data-scheme=linear_rc] b") == f"{rate:.2f}"


def test_the_page_explains_a_refused_socket_and_recovers_from_a_blip_a_sleep_and_a_restart(proxy, page, amplifier_file):
    with behind(proxy) as server:
        proxy.target = server.port
        never_opening_is_explained(proxy, page)
        proxy.mode = "up"
        page.goto(f"http://{HOST}:{proxy.port}/app?{QUERY}")
        settled(page)
        page.click("#pin")
        page.wait_for_selector("text=Unpin")

        proxy.mode = "down"
        page.wait_for_selector("#connection >> text=stale")
        page.fill("#ibo_db", "9")
        page.click("#share summary")
        page.click("text=Copy link")
        assert "ibo_db=9&" in page.evaluate("location.search")
        page.wait_for_function("getComputedStyle(headline).opacity < 0.5")
        proxy.mode = "up"
        assert shows(page, ibo_db=9)
        assert "Input back-off from 5 dB" in page.inner_text("#pinned")

        proxy.era += 1
        page.click("text=New hardware")  # sent into the dead socket, and to be applied once
        page.fill("#theta_deg", "50")
        assert shows(page, ibo_db=9, theta_deg=50, seed=1)

        page.click("text=Your hardware")
        page.set_input_files("#amplifier-files input >> nth=0", amplifier_file)
        page.click("[data-action=fit]")
        page.wait_for_selector("#prose >> text=NMSE")
    page.wait_for_selector("body.stale")
    page.fill("#snr_db", "20")
    with behind(proxy, server.port):
        curve = nrcal.fit_amplifier(amplifier_file).amplifier
        assert shows(page, ibo_db=9, theta_deg=50, seed=1, snr_db=20, measured_amplifier=curve)
        assert "samples and figures were lost" in page.inner_text("#alert")
        assert page.inner_text("#pin") == "Unpin"


def never_opening_is_explained(proxy, page):
    for mode in ("wrong origin", "no sockets"):
        proxy.mode = mode
        page.goto(f"http://{HOST}:{proxy.port}/app?{QUERY}")
        page.wait_for_selector(f"#connection >> text=--allow-websocket-origin {HOST}:{proxy.port}")
        assert "proxy" in page.inner_text("#connection")
