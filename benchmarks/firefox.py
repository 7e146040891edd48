"""Firefox over WebDriver BiDi, as Playwright drives only its own build of it."""

import asyncio
import json
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from tornado.websocket import websocket_connect

_OFFLINE = {
    "network.dns.disabled": True,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
}

Visit = tuple[str, tuple[int, int], str]  # a URL, the window's size, and an expression that gives JSON text


def find_firefox() -> str | None:
    return shutil.which("firefox") or shutil.which("firefox-esr")


async def _evaluate(address: str, visits: Sequence[Visit]) -> list[Any]:
    connection = await websocket_connect(f"{address}/session")

    async def call(method: str, **params: Any) -> Any:
        await connection.write_message(json.dumps({"id": 1, "method": method, "params": params}))
        answer = json.loads(await connection.read_message() or "{}")
        if answer.get("type") != "success" or answer["result"].get("type") == "exception":
            raise RuntimeError(f"Firefox answered {method} with {answer}")
        return answer["result"]

    await call("session.new", capabilities={})
    context, found = (await call("browsingContext.create", type="tab"))["context"], []
    for url, (width, height), expression in visits:
        await call("browsingContext.setViewport", context=context, viewport={"width": width, "height": height})
        await call("browsingContext.navigate", context=context, url=url, wait="complete")
        answer = await call("script.evaluate", expression=expression, target={"context": context}, awaitPromise=True)
        found.append(json.loads(answer["result"]["value"]))
    connection.close()
    return found


def in_firefox(visits: Sequence[Visit], seconds: float = 180) -> list[Any]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        preferences = (f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in _OFFLINE.items())
        Path(profile, "user.js").write_text("".join(preferences))
        flags = ["--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", "0"]
        with (
            (log := Path(profile, "log")).open("w") as stream,
            subprocess.Popen([str(find_firefox()), *flags], stdout=stream, stderr=stream) as process,
        ):
            try:
                deadline = time.monotonic() + 60
                while not (address := re.search(r"ws://127\S+", log.read_text(errors="replace"))):
                    if time.monotonic() > deadline:
                        raise RuntimeError(f"Firefox did not start:\n{log.read_text(errors='replace')}")
                    time.sleep(0.2)
                with ThreadPoolExecutor(1) as thread:  # Playwright may have this thread's event loop
                    return thread.submit(asyncio.run, asyncio.wait_for(_evaluate(address[0], visits), seconds)).result()
            finally:
                process.terminate()
