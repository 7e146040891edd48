from urllib.parse import parse_qsl

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nrcal.model.scenario import DEFAULTS, changed
from nrcal.views.options import DEFAULT_OPTIONS
from widgets.display.navigation import VIEWS
from widgets.lessons.files import read_lessons
from widgets.lessons.opening import state_of_link
from widgets.state.address import query_of
from widgets.state.state import State


def opened(query):
    return state_of_link(parse_qsl(query.lstrip("?"), keep_blank_values=True))


@given(st.floats(0, 0.3), st.integers(0, 2**32 - 1), st.sampled_from(list(VIEWS)), st.booleans())
def test_a_link_opens_the_state_that_made_it(delta2, seed, view, in_lesson):
    options = DEFAULT_OPTIONS._replace(schemes=("argos", "joint_nrc"))
    state = State(changed(DEFAULTS, delta2=delta2, seed=seed), options, view)
    if in_lesson:  # whose step sets options that the visitor has since put back
        state = state._replace(lesson=next(iter(read_lessons()[0])), step=2, answer=1, before_lesson=State())
    assert opened(query_of(state)) == (state, [])


def test_bad_values_are_named_and_good_ones_apply():
    state, faults = opened(
        "users=65&antennas=64&colour=red&ibo_db=3,5&view=nowhere&lesson=none&amplifier=measured&v=99"
    )
    assert state == State(changed(DEFAULTS, antennas=64, ibo_db=3.5))
    for words in ("1 to 64", "'colour'", "'nowhere'", "'none'", "link cannot carry", "format version is 99"):
        assert sum(words in fault for fault in faults) == 1


def test_a_short_link_to_a_lesson_takes_the_steps_settings():
    state, faults = opened("lesson=curves&step=1&snr_db=20")
    assert (state.view, state.settings.ibo_db, state.settings.snr_db, faults) == ("damage", 20, 20, [])


def test_the_former_predistortion_view_opens_within_calibration():
    state, faults = opened("v=4&view=predistortion&antenna=7")
    assert (state.view, state.options.inside, state.options.antenna, faults) == (
        "calibration",
        "predistorted_nrc",
        7,
        [],
    )


@pytest.mark.parametrize(("version", "title"), [(3, "signal and impairments"), (4, "Prop. 2")])
def test_an_older_lesson_shows_the_plot_that_it_meant(visit, tmp_path, monkeypatch, version, title):
    monkeypatch.setenv("NRCAL_LESSONS", str(tmp_path))
    step = "set: view=accuracy antennas=16 users=2 trials=20\nshow: 3\nLook."
    (tmp_path / "own.md").write_text(f"# Own\nformat: {version}\n## Step\n{step}")
    frame = visit.do("lesson", lesson="own", step=1)
    assert title in frame["cards"][int(*frame["lesson"]["shown"]) - 1]["title"]
