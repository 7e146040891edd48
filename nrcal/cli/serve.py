"""`nrcal serve`: hand the page to Panel."""

import argparse
import os
import socket
import subprocess
import sys
from typing import Any

from .page import add_content_flags, app_path, hand_over_content

LOOPBACK = "127.0.0.1"

# By default glibc hands every large array back to the system, and the next one pays for its pages again.
# It also gives each thread an arena, whose free memory no other thread can use.
_MALLOC = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**27), "MALLOC_ARENA_MAX": "1"}


def add_commands(commands: Any) -> None:
    parser = commands.add_parser("serve", help="serve the dashboard", allow_abbrev=False)
    parser.add_argument("--port", type=int, default=5006, help="default: %(default)s")
    parser.add_argument("--address", default=LOOPBACK, help="where to listen; default: this machine only")
    parser.add_argument(
        "--allow-websocket-origin",
        action="append",
        default=[],
        metavar="HOST:PORT",
        help="a name under which visitors reach the page; may be repeated",
    )
    parser.add_argument("--num-procs", type=int, default=1, metavar="N", help="server processes (not on Windows)")
    add_content_flags(parser)
    parser.add_argument("--show", action="store_true", help="open the page in a browser")
    parser.set_defaults(run=serve)


def _own_host(address: str) -> str:
    """The name under which this machine's browser reaches the server. Bokeh's origins cannot be IPv6 addresses."""
    return "localhost" if ":" in address else LOOPBACK if address in ("", "0.0.0.0") else address


def panel_command(options: argparse.Namespace) -> list[str]:
    """It runs in the user's folder, so relative paths keep their meaning. With -P, a param.py there does no harm."""
    own = f"{_own_host(options.address)}:{options.port}"
    origins = [own, f"localhost:{options.port}", f"{LOOPBACK}:{options.port}", *options.allow_websocket_origin]
    widgets = app_path().parent / "widgets"
    processes = options.num_procs or os.cpu_count() or 1  # given 0, Panel would run the hook before it forks
    return [
        *(sys.executable, "-P", str(widgets / "launch.py"), str(app_path())),
        *("--setup", str(widgets / "setup_hook.py"), "--plugins", "widgets.routes"),
        *("--address", options.address, "--port", str(options.port), "--num-procs", str(processes)),
        *("--check-unused-sessions", "3000"),
        *(f"--allow-websocket-origin={origin}" for origin in dict.fromkeys(origins)),
        *(["--warm"] if processes == 1 else []),  # it runs the app before the fork
        *([f"--open=http://{own}/app"] if options.show else []),
    ]


def serve(options: argparse.Namespace) -> None:
    if not 1 <= options.port <= 65535:
        raise ValueError(f"--port must be from 1 to 65535, not {options.port}.")
    family = socket.AF_INET6 if ":" in options.address else socket.AF_INET
    try:
        socket.create_server((options.address, options.port), family=family).close()
    except OSError as problem:
        cause = os.strerror(problem.errno) if problem.errno and problem.errno > 0 else "unknown address"
        raise ValueError(f"Cannot listen on {options.address}:{options.port} ({cause}). Try another --port.") from None
    if options.num_procs < 0 or (options.num_procs != 1 and os.name == "nt"):
        raise ValueError("--num-procs must be 1 on Windows, and never negative.")
    hand_over_content(options)
    for name, value in _MALLOC.items():
        os.environ.setdefault(name, value)
    command = panel_command(options)
    if os.name == "nt":  # there, exec would hand the console back while the server runs
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)
