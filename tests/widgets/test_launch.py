"""The command that `nrcal serve` builds, and what happens around its fork."""

import argparse
import os
import signal
import sys
import time

import psutil
import pytest

from benchmarks.harness import served
from nrcal.cli import serve
from widgets.server import admission

unix_only = pytest.mark.skipif(os.name == "nt", reason="Windows has neither fork nor ulimit")
WATCHED = """import os, runpy, sys, webbrowser
os.register_at_fork(before=lambda: print("Loaded at the fork:", "nrcal" in sys.modules, flush=True))
webbrowser.open = lambda url: print("Opened", url, flush=True)
del sys.argv[0]
runpy.run_path(sys.argv[0], run_name="__main__")"""


def command_of(flags):
    parser = argparse.ArgumentParser()
    serve.add_commands(parser.add_subparsers())
    return serve.panel_command(parser.parse_args(["serve", *flags.split()]))


@pytest.mark.parametrize(
    ("address", "host"), [("0.0.0.0", "127.0.0.1"), ("::", "localhost"), ("192.0.2.7", "192.0.2.7")]
)
def test_show_opens_an_origin_that_is_allowed(address, host):
    command = command_of(f"--address {address} --port 5010 --show")
    assert {f"--open=http://{host}:5010/app", f"--allow-websocket-origin={host}:5010"} <= set(command)
    assert command[command.index("--address") + 1] == address


def test_a_process_for_each_core_is_counted_here_so_that_panel_defers_the_hook(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 6)
    command = command_of("--num-procs 0")
    assert command[command.index("--num-procs") + 1] == "6"
    assert "--warm" not in command


@unix_only
def test_the_library_is_not_loaded_before_the_fork_and_sigterm_right_after_it_ends_all(tmp_path):
    python, safe, *rest = command_of("--num-procs 2 --show")
    with served([python, safe, "-c", WATCHED, *rest], tmp_path) as server:
        deadline = time.monotonic() + 60
        while len(children := psutil.Process(server.pid).children()) < 2 or "Opened" not in server.log.read_text():
            assert time.monotonic() < deadline, server.log.read_text()
            time.sleep(0.01)
        os.kill(server.pid, signal.SIGTERM)
        alive = children
        while alive and time.monotonic() < deadline:
            alive = [one for one in psutil.wait_procs(alive, 0.1)[1] if not is_zombie(one)]
        for one in alive:
            one.kill()
        log = server.log.read_text()
    assert (alive, log.count("Loaded at the fork: False"), log.count("Opened")) == ([], 2, 1)


def is_zombie(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@unix_only
@pytest.mark.parametrize(
    ("soft", "hard", "asked"), [(256, None, [10_240]), (1024, 4096, [4096]), (256, 256, []), (50_000, None, [])]
)
def test_the_limit_on_open_files_is_raised_as_far_as_allowed_and_never_lowered(soft, hard, asked, monkeypatch):
    import resource

    calls = []
    monkeypatch.setattr(resource, "getrlimit", lambda _: (soft, hard or resource.RLIM_INFINITY))
    monkeypatch.setattr(resource, "setrlimit", lambda _, limits: calls.append(limits[0]))
    assert (admission.raised_limit(), calls) == (max([soft, *asked]), asked)


def test_windows_stays_within_what_select_takes(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert admission.raised_limit() == 512
