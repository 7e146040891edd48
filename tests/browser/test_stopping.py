"""The classroom command, with many cookies and until it is stopped."""

import os
import signal
import socket

import psutil
import pytest

from benchmarks.harness import HOST, NRCAL_SERVE, served


@pytest.mark.xdist_group("own servers")
@pytest.mark.skipif(os.name == "nt", reason="Windows has one server process")
def test_large_cookies_stay_out_of_the_token_and_sigterm_ends_every_process(browser, monkeypatch):
    monkeypatch.setenv("BOKEH_SIGN_SESSIONS", "true")
    monkeypatch.setenv("BOKEH_SECRET_KEY", os.urandom(32).hex())
    with served([*NRCAL_SERVE, "--num-procs", "2"]) as server:
        page = browser.new_page()
        page.context.add_cookies(
            [{"name": f"c{n}", "value": os.urandom(2000).hex(), "url": server.url()} for n in range(9)]
        )
        page.goto(server.url("view=beams"))
        page.wait_for_selector("body[data-phase=settled]", timeout=90_000)
        assert len(page.get_attribute("body", "data-token")) < 500
        page.close()
        children = psutil.Process(server.pid).children()
        os.kill(server.pid, signal.SIGTERM)
        alive = [one for one in psutil.wait_procs(children, 3)[1] if one.status() != psutil.STATUS_ZOMBIE]
        for one in alive:
            one.kill()
        assert (len(children), alive) == (2, [])
        socket.create_server((HOST, server.port)).close()
