import gc
import io
import threading
import time
import weakref

import numpy as np
import pandas as pd
import pytest

import nrcal
from nrcal.rates.methods import METHODS, Simulation
from nrcal.views.pages.own_array import calibration_of
from widgets.display.messages import PageFrame
from widgets.server.runner import FAST, SLOW, Job, Lane
from widgets.state.state import State


def markers(frame):
    return frame["cards"][0]["layers"]["markers"]["y"]


def test_formulas_come_first_with_no_old_markers(visit):
    last = visit.set(ibo_db=7)
    assert markers(visit.frames[0]) == []
    assert "simulating" in visit.frames[0]["headline"]
    assert len(markers(last)) == 5 * 11
    assert "simulating" not in last["headline"]


def test_a_bad_typed_value_is_named_by_its_label_and_the_rest_apply(visit):
    visit.set(ibo_db="hot", users=5)
    assert visit.alerts == ["Input back-off must be a number from 0 to 20 on this page, not 'hot'."]
    assert (visit.session.state.settings.ibo_db, visit.session.state.settings.users) == (5, 5)


def test_200_rapid_moves_end_on_the_last_one_alone(visit):
    for move in range(200):
        visit.send("set", values={"theta_deg": str(move % 90)})
    visit.settle()
    rate = nrcal.evaluate(nrcal.Scenario(antennas=32, users=4, theta_deg=199 % 90)).rate
    assert all(f"<b>{rate:.2f}</b>" in frame["headline"] for frame in visit.frames)


def test_a_failure_in_a_worker_is_shown_and_the_next_move_recovers(visit, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(METHODS, "waveform", Simulation(lambda *_: 1 / 0, METHODS["waveform"].style))
        visit.set(seed=987)
    assert visit.alerts == ["The computation failed (ZeroDivisionError). Change any setting to try again."]
    assert markers(visit.set(seed=988))


def test_an_endless_job_holds_up_nobody_and_ends_when_cancelled(visit):
    ended = threading.Event()

    def endless():
        try:
            yield PageFrame()
            while True:
                yield 0.5
        finally:
            ended.set()

    job = Job(endless(), lambda *_: None)
    job.start()
    try:
        assert markers(visit.set(ibo_db=8))
        assert not ended.is_set()
    finally:
        job.cancel()
    assert ended.wait(60)


def test_a_visitor_who_leaves_frees_their_work_and_data(visit, amplifier_file):
    visit.upload("amplifier", "own.csv", amplifier_file.read_bytes())
    fit = weakref.ref(visit.session.state.fit)
    visit.send("set", values={"antennas": "512", "trials": "2000", "axis": "delta2"})
    visit.send("leave")
    for lane in (FAST, SLOW):
        lane.wait(60)
    gc.collect()
    assert fit() is None


@pytest.mark.parametrize(("text", "kept"), [("7,5", 7.5), ("7 dB", 7), ("", 5), ("99", 5), ("<b>", 5)])
def test_a_typed_value_applies_or_is_named(visit, text, kept):
    visit.set(ibo_db=text)
    assert visit.session.state.settings.ibo_db == kept
    assert len(visit.alerts) == (kept == 5)


@pytest.mark.parametrize("what", ["scenario", "amplifier", "array"])
@pytest.mark.parametrize("data", [b"", b"a,b\n1,nan\n"])
def test_a_bad_upload_is_named_and_the_scenario_survives(visit, what, data):
    before = visit.session.state
    assert visit.upload(what, "<own>.csv", data).startswith("<own>.csv")
    assert visit.session.state is before


def test_an_uploaded_amplifier_is_shown_used_and_saved(visit, amplifier_file):
    before = visit.set(view="amplifier")["headline"]
    frame = visit.upload("amplifier", "<i>own</i>.csv", amplifier_file.read_bytes())
    assert [card["title"] for card in frame["cards"]] == [
        "Output amplitude (AM/AM)",
        "Phase shift (AM/PM)",
        "Error of the fit",
        "Frequency response",
    ]
    assert "&lt;i&gt;own" in frame["html"]
    assert frame["headline"] != before
    assert any("link cannot carry" in note for note in frame["notes"])
    saved = visit.download("export", what="scenario")
    visit.set(amplifier="rapp", ibo_db=9)
    assert visit.upload("scenario", "own.json", saved)["headline"] == frame["headline"]


@pytest.mark.parametrize("kind", ["csv", "npz"])
def test_the_exported_training_calibrates_to_the_same_coefficients(visit, kind):
    visit.set(view="array")
    assert len(visit.upload("array", f"own.{kind}", visit.download("export", what=f"training_{kind}"))["cards"]) == 4
    table = pd.read_csv(io.BytesIO(visit.download("export", what="coefficients")))
    expected = nrcal.evaluate(
        nrcal.Scenario(antennas=32, users=4, estimator="maximum_likelihood"), "polynomial_nrc"
    ).calibration.coefficients
    np.testing.assert_allclose(table.re + 1j * table.im, expected, rtol=1e-4)


def test_a_capture_is_calibrated_once_for_each_order_and_is_freed_with_its_visitor(visit):
    visit.set(view="array")
    visit.upload("array", "own.npz", visit.download("export", what="training_npz"))
    first = calibration_of(visit.session.state.scene)
    visit.set(antenna=5, snr_db=10)
    assert calibration_of(visit.session.state.scene) is first
    visit.set(order=1)
    second = weakref.ref(calibration_of(visit.session.state.scene))
    assert not np.allclose(second().coefficients, first.coefficients)
    visit.send("leave")
    for lane in (FAST, SLOW):
        lane.wait(60)
    gc.collect()
    assert second() is None


def test_reset_undoes_the_settings_and_the_schemes(visit):
    visit.set(view="calibration", schemes="argos", order=1)
    visit.do("reset")
    assert visit.session.state == State(view="calibration")


@pytest.mark.parametrize(("what", "words"), [("amplifier", "frequency offset"), ("array", "31 live antennas")])
def test_an_example_fills_an_empty_view(visit, what, words):
    visit.set(view=what)
    visit.send("example", what=what)
    assert words in visit.outcome()["html"]


def test_one_click_sets_a_real_array_and_one_goes_back(visit):
    before = visit.set(ibo_db=7)["headline"]
    assert "1,600 pilots" in before
    assert visit.do("real_array", real="yes")["headline"] != before
    assert visit.do("real_array", real="no")["headline"] == before


def test_under_overload_simulations_wait_and_formulas_do_not(visit, monkeypatch):
    monkeypatch.setattr("widgets.server.runner.RETRY", 0.05)
    with monkeypatch.context() as patch:
        patch.setattr(FAST, "is_overloaded", lambda: True)
        assert visit.set(view="map", map_size=3)["cards"][0]["layers"]["labels"]["text"]
        visit.send("set", values={"view": "overview", "ibo_db": "6"})
        visit.until(lambda message: message.get("deferred"))
        assert visit.frames[-1]["cards"][0]["layers"]["lines"]["ys"]
        assert not markers(visit.frames[-1])
    assert markers(visit.settle())
    assert not visit.messages[-1]["deferred"]


def test_only_a_crowd_overloads_a_lane_and_light_work_goes_first(monkeypatch):
    monkeypatch.setattr("widgets.server.runner.BUSY", 0)
    lane, gate, order = Lane("test"), threading.Event(), []
    lane.submit(gate.wait, -1)
    for name, delay in (("heavy", 60), ("light", 0)):
        lane.submit(lambda name=name: order.append(name), delay)
    gate.set()
    lane.wait(60)
    assert (order, lane.is_overloaded()) == (["light", "heavy"], False)
    for visitor in range(4):
        lane.submit(lambda: time.sleep(0.02), visitor=visitor)
    lane.wait(60)
    assert lane.is_overloaded()


def test_the_server_runs_no_code_and_says_how_to_get_the_lab(visit, tmp_path):
    assert "nrcal publish" in visit.set(view="lab")["html"]
    visit.send("run", student="a", task="pair", code=f"open({str(tmp_path / 'ran')!r}, 'w')")
    assert ("never runs" in visit.alerts[0], list(tmp_path.iterdir())) == (True, [])
