"""The page in Chromium, from a slider's event to the frame after the plots are painted."""

import statistics
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from nrcal.model.scenario import MAIN, PARAMETERS

from .harness import Server, chromium, panel_serve, served
from .report import Row, against, milliseconds

# Each position is new to the server, so no result comes from its cache.
_MOVES = {
    "snr_db": (28, 32, 26, 34, 29),
    "antennas": (250, 262, 244, 268, 254),
    "users": (19, 21, 18, 22, 23),
    "ibo_db": (4.5, 5.5, 4, 6, 6.5),
    "delta2": (0.045, 0.055, 0.04, 0.06, 0.065),
    "theta_deg": (28, 32, 26, 34, 29),
    "order": (2, 4, 1, 0, 5),
    "levels": (4, 6, 7, 8, 3),
    "pilots": (8, 12, 6, 14, 9),
}
WAITS = """
window.after = (ms) => new Promise((done) => setTimeout(done, ms))
window.painted = () => Promise.race([new Promise((done) => requestAnimationFrame(() => setTimeout(done))), after(5000)])
window.until = async (test) => {
    for (const end = performance.now() + 120_000; !test(); await after(4)) {
        if (performance.now() > end) throw new Error(`Two minutes passed without ${test}`)
    }
}
window.plotViews = () => [...window.Bokeh?.index?.query((view) => /^(Plot|Figure)$/.test(view.model.type)) ?? []]
// Bokeh sometimes never settles a plot's promise. Such a move counts as slow, which a median bears.
window.drawn = async () => {
    await Promise.race([Promise.all(plotViews().map((view) => view.ready)), after(3000)])
    await painted()
}
"""
_MOVE = """async ([name, value, toTheEnd = true]) => {
    const markers = plotViews().find((view) => view.model.name === "figure0").model.renderers
        .find((layer) => layer.name === "markers").data_source
    const slider = document.getElementById(name), start = performance.now(), times = []
    const phase = () => document.body.dataset.phase
    slider.value = value
    slider.dispatchEvent(new Event("input", {bubbles: true}))
    const tests = [() => phase() !== "waiting", () => markers.get_length(), () => phase() === "settled"]
    for (const test of tests.slice(0, toTheEnd ? 3 : 2)) {
        await until(test)
        await drawn()
        times.push((performance.now() - start) / 1000)
    }
    return times
}"""
_MOVE_BASELINE = """async (value) => {
    const start = performance.now()
    const slider = [...Bokeh.documents[0].all_models].find((model) => model.type.endsWith("Slider"))
    slider.value = value
    const isNew = (view) => view.model.title.text.endsWith(` ${value}`) && view.has_finished()
    await until(() => plotViews().filter(isNew).length === 3)
    await drawn()
    return (performance.now() - start) / 1000
}"""
_DRAG = """async (pixels) => {
    const handle = document.querySelectorAll(".handle")[1], box = handle.getBoundingClientRect()
    handle.setPointerCapture = () => {}  // a made-up pointer cannot be captured
    const at = {clientX: box.x + box.width / 2 + pixels, clientY: box.y + box.height / 2}, start = performance.now()
    for (const type of ["pointerdown", "pointermove"]) handle.dispatchEvent(new PointerEvent(type, at))
    await until(() => document.body.dataset.phase !== "waiting")
    await drawn()
    return (performance.now() - start) / 1000
}"""
_USE = """async ([selector, value]) => {
    const control = document.querySelector(selector), start = performance.now()
    if (value === undefined) control.click()
    else Object.assign(control, {value}).dispatchEvent(new Event("input", {bubbles: true}))
    await until(() => document.body.dataset.phase !== "waiting")
    await drawn()
    return (performance.now() - start) / 1000
}"""
_SEEDS = range(1000, 6000, 1000)
_NEW_SEED = """async (seed) => {
    const start = performance.now(), times = [], {dataset} = document.body
    const box = Object.assign(document.getElementById("text-seed"), {value: seed})
    box.dispatchEvent(new Event("change", {bubbles: true}))
    for (const test of [() => dataset.phase !== "waiting", () => dataset.coarse === "false"]) {
        await until(test)
        await drawn()
        times.push((performance.now() - start) / 1000)
    }
    await until(() => dataset.phase === "settled")
    return times
}"""
_FIRST_PLOTS = """async () => {
    await until(() => document.body.dataset.phase !== "waiting")
    await until(() => plotViews().filter((view) => view.has_finished()).length >= 3)
    await drawn()
    return performance.now() / 1000
}"""


def _open(browser: Any, url: str) -> tuple[Any, float]:
    """In a new profile, so the browser has cached nothing."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.add_init_script(WAITS)
    page.goto(url)
    return page, page.evaluate(_FIRST_PLOTS)


def _opening_time(browser: Any, url: str) -> float:
    times = []
    for _ in range(6):
        page, seconds = _open(browser, url)
        page.wait_for_timeout(1000)
        page.close()
        times.append(seconds)
    return statistics.median(times[1:])  # the first warms the server


def _baseline(browser: Any) -> tuple[float, float]:
    with served(panel_serve("benchmarks/rebuilt_app.py")) as server:
        url = server.url(app="rebuilt_app")
        opening = _opening_time(browser, url)
        page, _ = _open(browser, url)
        moves = [page.evaluate(_MOVE_BASELINE, value) for value in range(1, 10)]
        page.close()
    return opening, statistics.median(moves)


def _rapid_moves(page: Any) -> Row:
    page.evaluate("""async () => {
        const slider = document.getElementById("delta2")
        for (let move = 0; move < 200; move++) {
            slider.value = 0.005 * (1 + (7 * move) % 59)
            slider.dispatchEvent(new Event("input", {bubbles: true}))
            await new Promise((next) => setTimeout(next, 10))
        }
    }""")
    start = time.perf_counter()
    page.wait_for_selector("body[data-phase=settled]")
    seconds = time.perf_counter() - start
    return Row("Last of 200 rapid moves to final markers", f"{seconds:.2f} s", "no backlog: 2 s", seconds <= 2)


def _slow_axes(page: Any) -> Iterator[Row]:
    """Where each point needs a training or a search of its own."""
    cases = (("with IBO on the axis", "axis", "ibo_db"), ("at each scheme's best power", "power_control", "best"))
    for what, name, value in cases:
        _reset(page)
        page.select_option(f"[data-name={name}]", value)
        page.wait_for_selector("body[data-phase=settled]")
        moves = [page.evaluate(_MOVE, ["delta2", delta2]) for delta2 in (0.03, 0.07, 0.025, 0.075, 0.08)]
        first, _, final = np.median(moves, axis=0)
        what = f"Slider δ² {what}: cards and a coarse curve, final markers"
        yield Row(what, f"{first:.2f} s, {final:.1f} s", "first curve: 0.2 s", first <= 0.2)


def _with_ofdm(page: Any) -> Row:
    page.evaluate(_MOVE, ["delay_spread", 2, False])
    moves = [page.evaluate(_MOVE, ["ibo_db", value, False]) for value in _MOVES["ibo_db"]]
    curves, first = map(statistics.median, zip(*moves, strict=True))
    measured, met = f"{milliseconds(curves)}, {first:.1f} s", curves <= 0.2 and first <= 2
    return Row("Slider IBO with a delay spread of 2: curves, first markers", measured, "200 ms, 2 s", met)


def _settled(browser: Any, url: str) -> Any:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.add_init_script(WAITS)
    page.goto(url)
    page.wait_for_selector("body[data-phase=settled]")
    return page


def _many_arrays(browser: Any, server: Server) -> Row:
    """A new seed each time, so that no array has been drawn before."""
    one, many = (_settled(browser, server.url(query)) for query in ("", "arrays=24"))
    times = [
        [page.evaluate(_NEW_SEED, seed + 100 * place) for place, page in enumerate((one, many))] for seed in _SEEDS
    ]
    (alone, _), (first, complete) = np.median(times, axis=0)
    for page in (one, many):
        page.close()
    measured, met = f"{milliseconds(first)}, {complete:.2f} s", first <= 1.1 * alone and complete <= 1.5
    what = "24 new arrays along the SNR: first curves, complete bands"
    return Row(what, measured, "as with one array, 1.5 s", met, f"One array: {against(first, alone)}")


def _drags(browser: Any, server: Server) -> Iterator[Row]:
    for what, query in (
        ("16 antennas", ""),
        ("64 antennas, predistorted", "&beam_antennas=64&beam_scheme=predistorted_nrc"),
    ):
        page = _settled(browser, server.url(f"view=beams{query}"))
        seconds = statistics.median(page.evaluate(_DRAG, 8) for _ in range(11))
        page.close()
        yield Row(f"A user dragged in the Beams view, {what}", milliseconds(seconds), "100 ms", seconds <= 0.1)


def _pilots(browser: Any, server: Server) -> Iterator[Row]:
    page = _settled(browser, server.url("view=pilots"))
    seconds = statistics.median(page.evaluate(_USE, [f".spot:nth-child({number})"]) for number in range(2, 13))
    yield Row("An antenna picked in the Pilots view", milliseconds(seconds), "100 ms", seconds <= 0.1)
    page.click("[name=pilot_stage][value=all_pairs]")
    page.wait_for_selector("body[data-phase=settled]")
    seconds = statistics.median(page.evaluate(_USE, ["#near-pilot_snr_db", value]) for value in range(5, 16))
    page.close()
    yield Row("Slider pilot SNR in the Pilots view, all pairs", milliseconds(seconds), "100 ms", seconds <= 0.1)


def _reset(page: Any) -> None:
    page.click("[data-action=reset]")
    page.wait_for_selector("body[data-phase=settled]")


def _sliders(page: Any, rebuilt: float) -> Iterator[Row]:
    times = []
    for name in MAIN:
        _reset(page)
        times.append(np.median([page.evaluate(_MOVE, [name, value]) for value in _MOVES[name]], axis=0))
    curves, first, final = np.transpose(times)
    what = "The nine main sliders to formula curves: the mean, the slowest"
    measured = (
        f"{milliseconds(curves.mean())}, {milliseconds(curves.max())} ({PARAMETERS[MAIN[curves.argmax()]].symbol})"
    )
    yield Row(what, measured, "200 ms", curves.max() <= 0.2, f"`pn.bind`: {against(curves.mean(), rebuilt)}")
    for kind, most, seconds in (("first", 0.7, first.max()), ("final", 2, final.max())):
        yield Row(f"Slowest slider to {kind} markers", f"{seconds:.2f} s", f"{most} s", seconds <= most)


def rows() -> Iterator[Row]:
    with chromium() as browser:
        plain_opening, rebuilt = _baseline(browser)
        with served() as server:
            opening = _opening_time(browser, server.url())
            yield Row(
                "Page opened to first plots",
                f"{opening:.2f} s",
                "3 s",
                opening <= 3,
                f"Bare plots: {against(opening, plain_opening)}",
            )
            page, _ = _open(browser, server.url())
            size = page.evaluate("performance.getEntries().reduce((sum, entry) => sum + (entry.transferSize ?? 0), 0)")
            yield Row("Bytes on a first visit, without the socket", f"{size / 1e6:.2f} MB", "1 MB", size <= 1e6)
            yield from _sliders(page, rebuilt)
            page.click("[data-action=reset]")
            yield _rapid_moves(page)
            yield from _slow_axes(page)
            _reset(page)
            yield _with_ofdm(page)
            page.close()
            yield _many_arrays(browser, server)
            yield from _drags(browser, server)
            yield from _pilots(browser, server)
