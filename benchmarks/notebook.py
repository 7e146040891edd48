"""`nrcal.dashboard` in Chromium, after five runs of its cell. A Panel server stands in for the notebook."""

import statistics
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from .harness import chromium, panel_serve, served
from .page import WAITS
from .report import Row

_RUNS = 5
_APP = f"""
import nrcal

scenario = nrcal.Scenario()
boards = [nrcal.dashboard(scenario) for run in range({_RUNS})]
boards[-1].servable()
"""
_IBO_MOVES = (4.5, 5.5, 4, 6, 6.5, 3.5, 7)  # each is new to the server, so no result comes from its cache
_HEIGHTS = """
window.heights = (view, glyph) => view.model.renderers.filter((layer) => layer.glyph?.type === glyph)
    .flatMap((layer) => [...layer.data_source.data[layer.glyph.y.field]]).join()
"""
_MOVE = """async (value) => {
    const slider = [...Bokeh.documents[0].all_models]
        .find((model) => /Slider$/.test(model.type) && /IBO/.test(model.title))
    const views = plotViews(), lines = views.map((view) => heights(view, "Line"))
    const markers = heights(views[0], "Scatter")
    const start = performance.now(), times = []
    slider.value = value
    for (const test of [
        () => views.every((view, index) => heights(view, "Line") !== lines[index]),
        () => !["", markers].includes(heights(views[0], "Scatter")),
    ]) {
        await until(test)
        await drawn()
        times.push((performance.now() - start) / 1000)
    }
    return times
}"""
_REST_MS = 3000  # for the simulation to end before the next move


def _timed_moves(app: Path) -> list[list[float]]:
    with chromium() as browser, served(panel_serve(str(app))) as server:
        page = browser.new_page(viewport={"width": 1366, "height": 900})
        page.add_init_script(WAITS + _HEIGHTS)
        page.goto(server.url(app=app.stem))
        page.wait_for_function("plotViews().filter((view) => view.has_finished()).length === 3")
        moves = []
        for value in _IBO_MOVES:
            page.wait_for_timeout(_REST_MS)
            moves.append(page.evaluate(_MOVE, value))
        if "Traceback" in (log := server.log.read_text()):
            raise RuntimeError(f"The dashboard failed:\n{log}")
    return moves


def rows() -> Iterator[Row]:
    with TemporaryDirectory() as folder:
        (app := Path(folder, "cell.py")).write_text(_APP)
        moves = _timed_moves(app)
    curves, markers = map(statistics.median, zip(*moves, strict=True))
    what = f"`nrcal.dashboard` after {_RUNS} runs of its cell, slider IBO: curves, first markers"
    yield Row(what, f"{curves:.2f} s, {markers:.1f} s", "curves: 0.4 s", curves <= 0.4)
