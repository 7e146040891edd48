"""One smoke test in Firefox, over WebDriver BiDi, as Playwright drives only its own build of it."""

import asyncio
import json
import os
import re
import shutil
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from tornado.websocket import websocket_connect

import nrcal

_OFFLINE = {
    "network.dns.disabled": True,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
}
_MOVE = """(async () => {
    const settled = async () => {
        while (document.body.dataset.phase !== "settled") await new Promise((next) => setTimeout(next, 50))
    }
    await settled()
    ibo_db.value = 9
    ibo_db.dispatchEvent(new Event("input", {bubbles: true}))
    await settled()
    const view = Bokeh.index.query_one(({model}) => model.name === "figure0")
    const lines = view.model.renderers.find(({name}) => name === "lines").data_source.get_length()
    const rate = document.querySelector("[data-scheme=linear_rc] b").textContent
    return JSON.stringify([rate, lines, view.frame.bbox.height > 100])
})()"""


async def evaluate_in(address, url):
    connection = await websocket_connect(f"{address}/session")

    async def call(method, **params):
        await connection.write_message(json.dumps({"id": 1, "method": method, "params": params}))
        answer = json.loads(await connection.read_message())
        assert answer["type"] == "success", answer
        return answer["result"]

    await call("session.new", capabilities={})
    context = (await call("browsingContext.create", type="tab"))["context"]
    await call("browsingContext.navigate", context=context, url=url, wait="complete")
    answer = await call("script.evaluate", expression=_MOVE, target={"context": context}, awaitPromise=True)
    connection.close()
    return json.loads(answer["result"]["value"])


@pytest.mark.xdist_group("browser")
def test_a_slider_moves_the_plots_in_firefox(server, tmp_path):
    if not (firefox := shutil.which("firefox") or shutil.which("firefox-esr")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("No Firefox was found.")
    (tmp_path / "user.js").write_text(
        "".join(f"user_pref({json.dumps(k)}, {json.dumps(v)});\n" for k, v in _OFFLINE.items())
    )
    command = [firefox, "--headless", "--no-remote", "--profile", str(tmp_path), "--remote-debugging-port", "0"]
    with (
        (log := tmp_path / "log").open("w") as stream,
        subprocess.Popen(command, stdout=stream, stderr=stream) as process,
    ):
        try:
            deadline = time.monotonic() + 60
            while not (address := re.search(r"ws://127\S+", log.read_text())):
                assert time.monotonic() < deadline, log.read_text()
                time.sleep(0.2)
            work = asyncio.wait_for(evaluate_in(address[0], server.url("antennas=32&users=4&trials=20")), 90)
            with ThreadPoolExecutor(1) as thread:  # Playwright has this thread's event loop
                shown = thread.submit(asyncio.run, work).result()
        finally:
            process.terminate()
    rate = nrcal.evaluate(nrcal.Scenario(antennas=32, users=4, ibo_db=9), "linear_rc").rate
    assert shown == [f"{rate:.2f}", 6, True]
