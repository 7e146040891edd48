"""A server on loopback and a headless browser, for the benchmarks and the browser tests."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[1]
HOST = "127.0.0.1"
NRCAL_SERVE = (sys.executable, "-m", "nrcal", "serve")
_BROWSERS = (
    "chromium-headless-shell",  # Chromium without its window, whose address bar doubles the cost of each new page
    *("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"),
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
)
_FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run"),
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
]


class Server(NamedTuple):
    port: int
    pid: int
    log: Path

    def url(self, query: str = "", app: str = "app") -> str:
        return f"http://{HOST}:{self.port}/{app}{'?' if query else ''}{query}"


def find_browser() -> str | None:
    return os.environ.get("NRCAL_BROWSER") or next(filter(None, map(shutil.which, _BROWSERS)), None)


@contextmanager
def chromium() -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_browser(), args=_FLAGS)


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


@contextmanager
def served(command: Sequence[str] = NRCAL_SERVE, folder: Path = ROOT, port: int = 0) -> Iterator[Server]:
    """Run a command that takes --port, by default on a free port."""
    import psutil  # not at the top, as CI asks for the browser before anything is installed

    with socket.create_server((HOST, port)) as free:
        port = free.getsockname()[1]
    with tempfile.TemporaryDirectory() as scratch, (log := Path(scratch, "server.log")).open("w") as stream:
        where = ["--port", str(port), "--allow-websocket-origin", f"{HOST}:{port}"]
        process = subprocess.Popen([*command, *where], cwd=folder, stdout=stream, stderr=stream)
        try:
            deadline = time.monotonic() + 120
            while not _is_listening(port):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(
                        f"The server did not start:\n{log.read_text(encoding='utf-8', errors='replace')}"
                    )
                time.sleep(0.1)
            yield Server(port, process.pid, log)
        finally:
            children = psutil.Process(process.pid).children(recursive=True) if process.poll() is None else []
            process.kill()  # first, or it would start its children again
            for child in children:
                child.kill()
            process.wait()


class _QuietFiles(SimpleHTTPRequestHandler):
    def log_message(self, format: str, *arguments: Any) -> None:
        pass


@contextmanager
def files_served(folder: Path) -> Iterator[str]:
    """A plain file server. The URL is that of `folder`, which lies under a sub-path."""
    with ThreadingHTTPServer((HOST, 0), partial(_QuietFiles, directory=str(folder.parent))) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://{HOST}:{server.server_port}/{folder.name}/"
        finally:
            server.shutdown()


def wait_until_prepared(server: Server, processes: int) -> float:
    """Seconds until each process has said that it has computed the lessons."""
    start = time.monotonic()
    while (log := server.log.read_text(encoding="utf-8", errors="replace")).count("lessons are prepared") < processes:
        if time.monotonic() > start + 300:
            raise RuntimeError(f"The server did not prepare the lessons:\n{log}")
        time.sleep(0.2)
    return time.monotonic() - start


def panel_serve(script: str) -> list[str]:
    return [sys.executable, "-m", "panel", "serve", script, "--address", HOST]
