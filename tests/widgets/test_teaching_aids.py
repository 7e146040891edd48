"""Pinned differences, slides, definitions, and what a lesson hides and gives back."""

import io
import re
from urllib.parse import parse_qsl

import numpy as np
import pytest
from matplotlib.image import imread

import nrcal
from nrcal.calibration.schemes.table import BUILT_IN
from nrcal.model.scenario import PARAMETERS
from widgets.display.wording import settings_in_words
from widgets.lessons.opening import state_of_link
from widgets.state.keepsake import keepsake
from widgets.template.glossary import definitions

LESSON = """# Own
format: 2
## First
set: view=beams antennas=32 users=4 theta_deg=0
ask: What happens?
choice: Nothing
answer: The nulls fill
then: theta_deg=20
before: 1
show: cards 1
controls: theta_deg
The secret.
## Second
set: antennas=32 users=4 trials=20
"""


@pytest.fixture
def own_lesson(tmp_path, monkeypatch):
    for name in ("1-first.md", "2-second.md"):
        (tmp_path / name).write_text(LESSON)
    monkeypatch.setenv("NRCAL_LESSONS", str(tmp_path))


def state_of(query):
    state, faults = state_of_link(parse_qsl(f"antennas=16&users=2&{query}"))
    assert not faults
    return state


def test_pinned_cards_show_the_differences_and_the_page_names_the_change(visit):
    visit.do("pin")
    headline = visit.set(ibo_db=8)["headline"]
    before, after = (
        nrcal.evaluate(nrcal.Scenario(antennas=32, users=4, ibo_db=ibo), "linear_rc").rate for ibo in (5, 8)
    )
    assert re.findall(r'class="change">(.*?)<', headline)[1] == f"{after - before:+.2f}"
    assert "Input back-off from 5 dB to 8 dB" in visit.messages[0]["pin"]


def test_a_slide_is_16_by_9_and_names_the_settings_that_act(visit):
    image = imread(io.BytesIO(visit.download("save_chart", index=0, kind="slide")))
    assert image.shape[:2] == (1080, 1920)
    assert np.ptp(image[-70:, :, :3]) > 0.3  # the settings are printed along the bottom
    words = settings_in_words(state_of("view=beams&drift_deg=2&csi_error=0.1")).replace("\N{NO-BREAK SPACE}", " ")
    assert ("Phase drift 2°" in words, "users at −25°" in words, "Estimate error" in words) == (True, True, False)


def test_the_glossary_defines_every_scheme_symbol_and_abbreviation():
    symbols = [one.symbol for one in PARAMETERS.values() if getattr(one, "symbol", "") not in ("", "p")]
    wanted = [*(one.label for one in BUILT_IN), *symbols, *PARAMETERS["power_control"].choices.values()]
    wanted += ["RC", "NRC", "SLP", "SINDR", "Prop. 1", "Rapp", "Saleh", "P1dB", "NMSE"]
    assert [term for term in wanted if term not in definitions()] == []
    assert not [text for text in definitions().values() if "$" in text]  # a tooltip is plain text


def test_a_prediction_is_not_sent_until_it_is_answered(visit, own_lesson):
    panel = visit.do("lesson", lesson="first", step=1)["lesson"]
    assert (panel["shown"], panel["right"], "secret" in str(visit.messages)) == (["1"], None, False)
    panel = visit.do("answer", answer="1")["lesson"]
    assert (panel["shown"], panel["right"], "secret" in panel["explanation"]) == (["cards", "1"], 2, True)
    assert visit.session.state.settings.theta_deg == 20
    assert visit.do("lesson", lesson="first", step=2)["lesson"]["following"] == {"name": "second", "title": "Own"}


@pytest.mark.parametrize("way_out", ["leave", "back", "reconnect"])
def test_leaving_a_lesson_gives_back_the_settings_and_the_amplifier(visit, own_lesson, way_out):
    visit.send("example", what="amplifier")
    visit.outcome()
    visit.do("pin")
    visit.set(view="amplifier", delta2=0.1, memory=0)
    before, query = visit.session.state, visit.messages[0]["query"]
    for step in (1, 2):
        visit.do("lesson", lesson="first", step=step)
    assert visit.session.state.settings.amplifier == "rapp"
    if way_out == "reconnect":
        visit.do("ready", query=visit.messages[0]["query"], kept=keepsake(visit.session.state))
        before = before._replace(fit=None)  # the samples are not kept in the browser
    visit.do("revisit", query=query) if way_out == "back" else visit.do("lesson", lesson="")
    assert visit.session.state == before
