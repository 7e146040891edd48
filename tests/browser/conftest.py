import os
import sys

import pytest

from benchmarks.firefox import find_firefox, in_firefox
from benchmarks.harness import chromium, find_browser, panel_serve, served


@pytest.fixture(scope="session")
def browser():
    if find_browser() is None:
        reason = "No Chromium or Chrome was found. Install one, or set NRCAL_BROWSER to its path."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with chromium() as browser:
        yield browser


@pytest.fixture
def firefox():
    if find_firefox() is None:  # CI installs it on Linux alone
        (pytest.fail if os.environ.get("CI") and sys.platform == "linux" else pytest.skip)("No Firefox was found.")
    return in_firefox


@pytest.fixture(scope="session")
def server(browser):
    with served(panel_serve("app.py")) as server:
        yield server
        assert "Traceback" not in server.log.read_text(encoding="utf-8", errors="replace")


class Tab:
    """A page that records console errors and requests to any other host."""

    def __init__(self, browser, server, size):
        self.page, self.server, self.faults = browser.new_page(viewport=size), server, []
        self.page.set_default_timeout(90_000)
        self.page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on(
            "request", lambda request: f"127.0.0.1:{server.port}/" in request.url or self.faults.append(request.url)
        )

    def open(self, query):
        self.page.goto(self.server.url(query))
        return self.settle()

    def settle(self):
        self.page.wait_for_selector("body[data-phase=settled]")
        return self

    def slide(self, name, value):
        self.page.locator(f"#{name}").fill(str(value))
        return self.settle()

    def click(self, selector):
        self.page.click(selector)
        return self.settle()

    def plotted(self, index, layer):
        """The data in Bokeh's own model."""
        return self.figure(index, f"plot.renderers.find(({{name}}) => name === '{layer}').data_source.data")

    def figure(self, index, expression):
        """An expression of `plot`, one of Bokeh's figures."""
        find = f"Bokeh.documents.map((doc) => doc.get_model_by_name('figure{index}')).find(Boolean)"
        return self.page.evaluate(f"((plot) => {expression})({find})")

    def download(self, selector):
        with self.page.expect_download() as pending:
            self.page.click(selector)
        return pending.value.path()


@pytest.fixture
def new_tab(browser, request):
    tabs = []

    def open_tab(query="antennas=32&users=4&trials=40", size=(1366, 768), at=None):
        server = at or request.getfixturevalue("server")
        tabs.append(Tab(browser, server, {"width": size[0], "height": size[1]}))
        return tabs[-1].open(query)

    yield open_tab
    for tab in tabs:
        tab.page.close()
    assert [fault for tab in tabs for fault in tab.faults] == []
