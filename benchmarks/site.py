"""The published course and an interactive plot. Then every step is walked, in both browsers."""

import gzip
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

from widgets.lessons.files import read_lessons
from widgets.lessons.opening import state_of_link
from widgets.lessons.panel import lesson_panel

from .firefox import find_firefox, in_firefox
from .harness import ROOT, chromium, files_served, served
from .page import WAITS
from .report import Row, milliseconds

WALK = (ROOT / "benchmarks" / "walk.js").read_text(encoding="utf-8")
SIZES = ((1366, 768), (390, 844))
_MOVE = """async (value) => {
    const slider = document.querySelector("#lesson-controls [type=range]"), start = performance.now()
    slider.value = value
    slider.dispatchEvent(new Event("input", {bubbles: true}))
    await until(() => document.body.dataset.phase === "settled")
    await drawn()
    return (performance.now() - start) / 1000
}"""
_MOVED = {"lesson=precoders&step=3&answer=0": range(10, 120, 10), "lesson=beams&step=2&answer=0": range(10, 120, 10)}


def faults_of_walk(walk: dict[str, Any]) -> list[str]:
    """Each number that the site showed must be the one that the library gives for the link in the address bar."""
    faults = [*walk["faults"], *(f"{step['query']}: no explanation" for step in walk["steps"] if not step["explained"])]
    for seen in (one for step in walk["steps"] for one in (step, *step["moves"])):
        panel = lesson_panel(state_of_link(parse_qsl(seen["query"][1:]))[0])
        if panel is None or [number["text"] for number in panel["numbers"]] != seen["numbers"]:
            faults.append(f"{seen['query']}: it shows {seen['numbers']}")
    return faults


def walk_in_chromium(browser: Any, url: str, size: tuple[int, int]) -> dict[str, Any]:
    page, requested = browser.new_page(viewport={"width": size[0], "height": size[1]}), []
    page.on("request", lambda request: requested.append(request.url))
    page.goto(url)
    walk = json.loads(page.evaluate(WALK))
    page.close()
    outside = [one for one in requested if not one.startswith(("data:", url.removesuffix("index.html")))]
    return walk | {"faults": walk["faults"] + outside}


def _first_step(browser: Any, folder: Path, url: str) -> Row:
    page, requested = browser.new_page(), set()
    page.on("request", lambda request: requested.add(request.url))
    page.goto(f"{url}index.html")
    page.click(".lessons button")
    page.wait_for_selector("body.in-lesson[data-phase=settled]")
    page.close()
    fetched = [folder / one.removeprefix(url) for one in requested if one.startswith(url)]
    size = sum(len(gzip.compress(file.read_bytes(), 6)) for file in fetched)
    return Row("Fetched until the first step shows, compressed", f"{size / 1e6:.2f} MB", "1 MB", size <= 1e6)


def _slider(browser: Any, url: str) -> Row:
    medians = []
    for query, values in _MOVED.items():
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.add_init_script(WAITS)
        page.goto(f"{url}?{query}")
        page.wait_for_selector("body[data-phase=settled]")
        medians.append(statistics.median(page.evaluate(_MOVE, value) for value in values))
        page.close()
    what = "A slider on the published site, to paint: rates, beams"
    return Row(what, ", ".join(map(milliseconds, medians)), "60 ms", max(medians) <= 0.06)


def _interactive_plot(browser: Any) -> Row:
    with served() as server:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(server.url())
        page.wait_for_selector("body[data-phase=settled]")
        page.click(".card summary >> nth=0")
        page.click("[data-action=choose_slider] >> nth=0")
        start = time.perf_counter()
        with page.expect_download(timeout=120_000) as pending:
            page.click("[data-action=save_interactive]")
        size, seconds = Path(pending.value.path()).stat().st_size, time.perf_counter() - start
        page.close()
    what, met = "The opening plot as interactive HTML, along the IBO", seconds <= 10 and size <= 3e6
    return Row(what, f"{seconds:.1f} s, {size / 1e6:.1f} MB", "10 s, 3 MB", met)


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch, chromium() as browser:
        folder, start = Path(scratch, "course"), time.perf_counter()
        subprocess.run([sys.executable, "-m", "nrcal", "publish", folder], cwd=ROOT, check=True, capture_output=True)
        seconds, size = time.perf_counter() - start, sum(path.stat().st_size for path in folder.rglob("*.*"))
        met = seconds <= 240 and size <= 40e6
        yield Row("Publishing the bundled course", f"{seconds:.0f} s, {size / 1e6:.0f} MB", "4 minutes, 40 MB", met)
        yield _interactive_plot(browser)
        with files_served(folder) as url:
            yield _first_step(browser, folder, url)
            yield _slider(browser, url)
            visits = list(product((url, (folder / "index.html").as_uri()), SIZES))
            walks = [walk_in_chromium(browser, *visit) for visit in visits]
            walks += in_firefox([(*visit, WALK) for visit in visits], 600) if find_firefox() else []
    steps = sum(len(lesson.steps) for lesson in read_lessons()[0].values())
    faults = [fault for walk in walks for fault in faults_of_walk(walk)]
    whole = sum(len(walk["steps"]) == steps for walk in walks)
    measured = f"{whole} whole walks of {steps} steps, {len(faults)} faults {' '.join(faults[:3])}".strip()
    what = "Every step in Chromium and Firefox, from disk and a file server, at two sizes"
    yield Row(what, measured, "8 walks, no fault", whole == 8 and not faults)
