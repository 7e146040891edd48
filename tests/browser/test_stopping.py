"""The classroom command, with many cookies, and until it or its work is stopped."""

import os
import signal
import socket
from contextlib import suppress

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
        assert (len(children), survivors(children)) == (2, [])
        socket.create_server((HOST, server.port)).close()


def survivors(processes):
    """They are ended, so that a failure leaves nothing behind."""
    alive = []
    for one in psutil.wait_procs(processes, 5)[1]:
        with suppress(psutil.NoSuchProcess):
            if one.status() != psutil.STATUS_ZOMBIE:
                alive.append(one)
                one.kill()
    return alive


def ask_for_a_long_recording(browser, server):
    page = browser.new_page()
    page.goto(server.url("antennas=256&users=20&trials=2000"))
    page.wait_for_selector(".legend button", timeout=90_000)
    page.click(".card summary >> nth=0")
    page.click("[data-action=choose_slider] >> nth=0")
    page.click("[data-action=save_interactive]")
    return page


def recorders(page, server):
    page.wait_for_function("document.querySelector('#alert progress').value > 0", timeout=90_000)
    assert "Recording this plot" in page.inner_text("#alert")
    found = [one for one in psutil.Process(server.pid).children(recursive=True) if "apart" in " ".join(one.cmdline())]
    assert found
    return found


@pytest.mark.xdist_group("own servers")
@pytest.mark.parametrize("end", ["terminate", "kill"])
def test_a_recording_ends_with_its_server(browser, end):
    with served() as server, ask_for_a_long_recording(browser, server) as page:
        working, process = recorders(page, server), psutil.Process(server.pid)
        getattr(process, end)()
        assert survivors([process, *working]) == []


@pytest.mark.xdist_group("own servers")
def test_a_recording_ends_when_it_is_cancelled_or_left_and_the_next_one_starts(browser):
    with served() as server, ask_for_a_long_recording(browser, server) as first:
        working = recorders(first, server)
        with ask_for_a_long_recording(browser, server) as second:
            second.wait_for_selector("#alert >> text=Waiting until")
            first.fill("#ibo_db", "9")
            first.click("#alert >> text=Cancel")
            assert survivors(working) == []
            working = recorders(second, server)
            assert first.inner_text("#alert").strip() == ""
            second.goto("about:blank")
            assert survivors(working) == []
        first.click("#share summary")
        with first.expect_download():
            first.click("[data-action=export][data-what=scenario]")
        assert "Traceback" not in server.log.read_text()
