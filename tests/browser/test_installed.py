"""`.ci/run` installs the wheel outside the checkout and names its `nrcal` command in NRCAL_INSTALLED."""

import os
import subprocess
from pathlib import Path

import pytest

from benchmarks.harness import served


@pytest.mark.xdist_group("own servers")
@pytest.mark.skipif("NRCAL_INSTALLED" not in os.environ, reason="NRCAL_INSTALLED names no installed copy")
def test_an_installed_copy_serves_the_page_and_its_lessons(browser, tmp_path):
    with served([os.environ["NRCAL_INSTALLED"], "serve"], tmp_path) as server:
        page = browser.new_page()
        page.goto(server.url("lesson=power"))
        page.wait_for_selector("body[data-phase=settled]", timeout=90_000)
        assert "simulated" in page.text_content("#headline")
        assert "Ten times the power" in page.inner_text("#lesson")
        page.close()


@pytest.mark.skipif("NRCAL_INSTALLED" not in os.environ, reason="NRCAL_INSTALLED names no installed copy")
def test_an_installed_copy_plots(tmp_path):
    code = """
import nrcal
assert "site-packages" in nrcal.__file__
scenario = nrcal.Scenario(antennas=16, users=2, trials=20)
print(nrcal.view(scenario), nrcal.plot(nrcal.sweep(scenario, "ibo_db", [0, 5])), nrcal.dashboard(scenario))
"""
    python = Path(os.environ["NRCAL_INSTALLED"]).with_name("python")
    assert ".Curve." in subprocess.check_output([python, "-c", code], cwd=tmp_path, text=True)
