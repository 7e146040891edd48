"""What is saved or shared is what was on the screen."""

import subprocess
import sys
import threading

import numpy as np
import pytest

import nrcal
from benchmarks.harness import ROOT
from nrcal.calibration.schemes.table import SCHEMES
from nrcal.plots import export
from nrcal.views.options import ONE_SCHEME, OPTIONS
from widgets.server.runner import FAST, SLOW
from widgets.state.keepsake import keepsake


@pytest.fixture
def slide_words(monkeypatch):
    monkeypatch.setattr(export, "slide", lambda chart, words: words.replace("\N{NO-BREAK SPACE}", " ").encode())


@pytest.fixture
def held_up():
    gate = threading.Event()
    yield lambda lane: lane.submit(gate.wait, -1)
    gate.set()


def test_a_link_carries_the_pinned_setting(visit):
    visit.set(precoder="mr", ibo_db=2.5)
    visit.do("pin")
    seen, query = visit.set(ibo_db=9, precoder="zf"), visit.messages[0]["query"]
    visit.do("ready", query="")
    assert visit.session.state.pinned is None
    assert [visit.do("ready", query=query)[part] for part in ("cards", "headline")] == [seen["cards"], seen["headline"]]
    visit.do("ready", query=query.replace("ibo_db:2.5", "ibo_db:hot"))
    assert (visit.session.state.pinned, "pinned curves were left out" in visit.alerts[0]) == (None, True)


def test_a_pin_keeps_its_own_measured_curve_through_a_reload(visit, amplifier_file):
    visit.upload("amplifier", "own.csv", amplifier_file.read_bytes())
    visit.do("pin")
    visit.send("example", what="amplifier")
    visit.outcome()
    state, query = visit.session.state, next(one["query"] for one in visit.messages if "query" in one)
    visit.do("ready", query=query, kept=keepsake(state))
    assert visit.session.state == state._replace(fit=None)
    assert state.pinned.measured_amplifier != state.settings.measured_amplifier


def test_a_slide_saved_during_a_redraw_has_the_settings_of_its_plot(visit, slide_words, held_up):
    held_up(FAST)
    visit.send("set", values={"ibo_db": "11"})
    words = visit.download("save_chart", index=0, kind="slide").decode()
    assert ("back-off 5 dB" in words, "Methods: Refined, Waveform" in words, "before" in words) == (True, True, False)


def test_a_slide_names_the_scheme_that_defines_its_plot(visit, slide_words):
    visit.set(view="accuracy", accuracy_scheme="argos", pair="paper")
    words = visit.download("save_chart", index=1, kind="slide").decode()
    assert words.startswith("Scheme “Argos” · Methods: Prop. 1, Monte Carlo")


def test_a_table_saved_early_says_so(visit, held_up):
    assert b"note" not in visit.download("save_chart", index=0, kind="csv")
    held_up(SLOW)
    visit.send("set", values={"ibo_db": "12"})
    visit.until(lambda message: "cards" in message)
    rows = visit.download("save_chart", index=0, kind="csv").splitlines()
    assert all(b"markers may be rough" in row for row in rows[1:]) and len(rows) > 20
    assert visit.messages[-1]["name"].endswith("-unfinished.csv")


@pytest.mark.parametrize(
    "values", [{"view": "map", "map_size": 3, "measure": "worst"}, {"view": "spectrum", "leakage_axis": "ibo_db"}]
)
def test_the_snippet_prints_the_numbers_of_the_view_on_screen(visit, values, tmp_path, monkeypatch):
    visit.set(schemes="linear_rc", **values)
    chart = visit.session.shown.charts[-1]
    (tmp_path / "snippet.py").write_bytes(visit.download("export", what="snippet"))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    command = [sys.executable, "-X", "utf8", "snippet.py"]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", check=True).stdout
    drawn = [cell.value for cell in chart.cells] or chart.series[-1].y
    numbers = np.array([float(word) for word in printed.split() if word.lstrip("-").replace(".", "", 1).isdecimal()])
    assert all(np.abs(numbers - value).min() < 1e-5 for value in drawn)
    assert (tmp_path / "nrcal-plots.html").exists()


def test_a_page_without_plots_has_no_snippet(visit):
    visit.set(view="glossary")
    visit.send("export", what="snippet")
    assert "no plots" in visit.until(lambda message: message["type"] == "alert")["texts"][0]


@pytest.fixture
def failing_plugin(monkeypatch):
    monkeypatch.setitem(SCHEMES, "faulty", nrcal.Scheme("faulty", lambda measured: 1 / 0))
    for name in (*ONE_SCHEME, "schemes"):
        monkeypatch.setitem(OPTIONS[name].choices, "faulty", "faulty")


@pytest.mark.parametrize("view", ["overview", "damage", "cost", "spectrum", "map"])
def test_a_plugin_that_raises_leaves_the_other_schemes_as_they_are(visit, failing_plugin, view):
    without = visit.set(view=view, schemes="uncalibrated,linear_rc", map_show="winner", map_size=3)
    frame = visit.set(schemes="uncalibrated,linear_rc,faulty")
    assert not visit.alerts
    assert "ZeroDivisionError" in frame["notes"][0]
    for card, alone in zip(frame["cards"], without["cards"], strict=True):
        assert card["layers"]["labels"] == alone["layers"]["labels"]
        assert all(line in card["layers"]["lines"]["ys"] for line in alone["layers"]["lines"]["ys"])


def test_a_missing_plugin_is_named_and_the_other_ticks_stay(visit):
    visit.do("ready", query="antennas=16&users=2&trials=20&schemes=argos,gone,joint_nrc")
    assert visit.session.state.options.schemes == ("argos", "joint_nrc")
    assert "'gone'" in visit.alerts[0]
