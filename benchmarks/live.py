"""The live site in Chromium, from a file server on this machine."""

import gzip
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from nrcal.model.scenario import MAIN, PARAMETERS

from .harness import ROOT, chromium, files_served, served
from .page import _FIRST_PLOTS, _MOVE, _MOVES, WAITS, _reset, _settled
from .report import Row, against, milliseconds

_LIVE = """async () => {
    await until(() => document.body.dataset.model === "live")
    return performance.now() / 1000
}"""
_SLOWER = 4


def _visit(browser: Any, url: str, slower: int = 1) -> tuple[Any, float, float, list[str]]:
    """The page, the seconds to its first plots and to its model, and the files that it asked for."""
    page, asked = browser.new_page(viewport={"width": 1366, "height": 768}), list[str]()
    page.on("request", lambda request: asked.append(request.url))
    page.context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": slower})
    page.add_init_script(WAITS)
    page.goto(url, wait_until="domcontentloaded")
    return page, page.evaluate(_FIRST_PLOTS), page.evaluate(_LIVE), asked


def _median_visit(browser: Any, url: str, slower: int = 1) -> tuple[float, float]:
    times = []
    for _ in range(3):
        page, *seconds, _ = _visit(browser, url, slower)
        page.close()
        times.append(seconds)
    return tuple(np.median(times, axis=0))


def _opening(browser: Any, folder: Path, url: str) -> Iterator[Row]:
    page, *_, asked = _visit(browser, url)
    page.close()
    sizes = [
        len(gzip.compress((folder / (one.removeprefix(url) or "index.html")).read_bytes(), 6))
        for one in asked
        if one.startswith(url)
    ]
    early = sum(sizes[:3])  # the page, Bokeh and one recording; the model's files are asked for after them
    first, live = _median_visit(browser, url)
    yield Row("First plots", f"{first:.2f} s, {early / 1e6:.2f} MB", "1.5 s, 1 MB", first <= 1.5 and early <= 1e6)
    yield Row("The model is live", f"{live:.1f} s", "5 s", live <= 5)
    yield Row(
        "First plots of a link to other settings", f"{_median_visit(browser, f'{url}?users=19')[0]:.1f} s", "", None
    )
    yield Row("All that is fetched, compressed", f"{sum(sizes) / 1e6:.1f} MB", "11 MB", sum(sizes) <= 11e6)
    what = f"First plots and a live model, with the page's own thread {_SLOWER} times slower"
    yield Row(what, "{:.1f} s, {:.1f} s".format(*_median_visit(browser, url, _SLOWER)), "", None)


def _sliders(live: Any, on_server: Any) -> Iterator[Row]:
    """The two pages take turns, move by move."""
    finals = []
    for name in MAIN:
        for page in (live, on_server):
            _reset(page)
        moves = [[page.evaluate(_MOVE, [name, value]) for page in (live, on_server)] for value in _MOVES[name]]
        (ours, _, final), (theirs, *_) = np.median(moves, axis=0)
        finals.append(final)
        what, met = f"Slider {PARAMETERS[name].symbol} to paint", ours <= min(0.2, 2 * theirs)
        yield Row(
            what, milliseconds(ours), "200 ms, and twice the served time", met, f"Served: {against(ours, theirs)}"
        )
    measured = f"{statistics.median(finals):.1f} s, {max(finals):.1f} s"
    yield Row("Final markers: the median slider, the slowest", measured, "2.5 s", max(finals) <= 2.5)


def _heap(page: Any) -> Row:
    random = np.random.default_rng(0)
    for move in range(200):
        name = MAIN[move % len(MAIN)]
        (low, high), step = PARAMETERS[name].softbounds, PARAMETERS[name].step
        low = 80 if name == "antennas" else low  # so that every setting has a result
        page.evaluate(_MOVE, [name, low + step * int(random.integers(1, (high - low) / step)), move % 40 == 39])
    page.wait_for_timeout(500)
    size = int(page.evaluate("document.body.dataset.heap"))
    return Row(
        "The worker's heap after 200 moves over the sliders' range", f"{size / 1e6:.0f} MB", "400 MB", size <= 400e6
    )


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch, chromium() as browser:
        folder, flags = Path(scratch, "live"), ["--live", "--only", "beams"]
        subprocess.run(
            [sys.executable, "-m", "nrcal", "publish", folder, *flags], cwd=ROOT, check=True, capture_output=True
        )
        with files_served(folder) as url:
            yield from _opening(browser, folder, url)
            page = _visit(browser, url)[0]
            page.wait_for_selector("body[data-heap]")
            with served() as server:
                yield from _sliders(page, _settled(browser, server.url()))
            yield _heap(page)
