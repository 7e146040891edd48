"""Panel's own options, and the ways to start the page."""

import os
from urllib.request import Request, urlopen

import numpy as np
import pytest

from benchmarks.harness import NRCAL_SERVE, ROOT, panel_serve, served

pytestmark = pytest.mark.xdist_group("connection")
SMALL = "antennas=32&users=4&trials=20"


@pytest.mark.parametrize(
    ("flags", "environment"),
    [
        pytest.param(
            "--num-procs 2",
            {"BOKEH_MINIFIED": "false"},
            marks=pytest.mark.skipif(os.name == "nt", reason="Windows has no fork"),
        ),
        ("--reuse-sessions --num-threads 4", {"BOKEH_RESOURCES": "inline"}),
    ],
    ids=str,
)
def test_the_page_works_offline_under_panels_options(
    new_tab, flags, environment, monkeypatch, write_table, amplifier_capture
):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    sent, received = amplifier_capture(count=20_000)
    large = write_table(
        "large.csv", "I_in,Q_in,I_out,Q_out", *(f(z) for z in (sent, received) for f in (np.real, np.imag))
    )
    with served([*panel_serve("app.py"), *flags.split()]) as server:
        first, second = (
            new_tab(f"{SMALL}&view=glossary", at=server),
            new_tab(f"{SMALL}&view=amplifier&ibo_db=7", at=server),
        )
        if "--num-procs" not in flags:  # there, a process may not have had its first visit yet
            assert urlopen(server.url("antennas=32", app="")).url == server.url("antennas=32")
        first.page.wait_for_selector("#prose .math svg")
        assert (first.page.input_value("#ibo_db"), second.page.input_value("#ibo_db")) == ("5", "7")
        second.page.set_input_files("#amplifier-files input >> nth=0", large)
        second.page.click("[data-action=fit]")
        second.page.wait_for_selector("#prose >> text=NMSE")
        for tab in (first, second):
            tab.page.close()
        assert "Traceback" not in server.log.read_text()


def test_nrcal_serve_beside_a_param_py_with_own_lessons(new_tab, tmp_path, monkeypatch):
    (tmp_path / "param.py").write_text("raise SystemExit('the wrong param')")
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/power.md").write_text("# My own power\n## Step\nask: Why?\n")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    with served([NRCAL_SERVE[0], "-P", *NRCAL_SERVE[1:], "--lessons", "mine"], tmp_path) as server:
        assert urlopen(server.url("antennas=32", app="")).url == server.url("antennas=32")
        script = urlopen(Request(server.url(app="static/js/bokeh.min.js"), headers={"Accept-Encoding": "gzip"}))
        assert len(script.read()) + len(urlopen(server.url()).read()) < 10**6
        page = new_tab("view=lessons", at=server).page
        assert "My own power" in page.inner_text("#prose")
        assert "Beams, nulls and mismatch" in page.inner_text("#prose")
        page.close()
