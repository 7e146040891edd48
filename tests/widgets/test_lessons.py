import re
import shutil
from dataclasses import replace

import numpy as np
import pytest

import nrcal
from nrcal.calibration.schemes.headroom import HEADROOM_ALONE
from nrcal.model.scenario import PARAMETERS
from nrcal.views.frame import Frame
from nrcal.views.options import OPTIONS
from widgets.lessons import files as lesson_files
from widgets.lessons.files import read_lessons
from widgets.lessons.steps import answered, enter_step, failed_checks, lesson_panel
from widgets.lessons.words import vocabulary
from widgets.session.address import texts_of, with_texts
from widgets.session.compose import frames
from widgets.session.opening import state_of_link
from widgets.session.state import State

LESSONS, FAULTS = read_lessons()
STEPS = [(name, step) for name, lesson in LESSONS.items() for step in range(1, len(lesson.steps) + 1)]
# Where the three steps of each lesson of release 0.2 lead.
OLD_STEPS = {
    "reciprocity": ("How a null is made", "Radios with phase errors", "Getting the nulls back"),
    "power": ("Ten times the power", "What sets the ceiling", "A second ceiling"),
    "sides": ("Base station or users",) * 3,
    "hot-amplifier": ("After calibration", "One factor for each antenna", "When noise dominates"),
    "fitting": ("Learn the curve",) * 3,
    "slp": ("Level the gains", "Level the gains", "Tell the precoder instead"),
    "back-off": ("Cut the power", "What the curves add", "The limit on leakage"),
    "predistortion": ("Straighten the amplifier", "Leakage with a predistorter", "Predistortion at a low SNR"),
    "real-array": ("Noisy estimates", "Drift", "Far antennas"),
}


def _words(html):
    return len(re.sub("<[^>]+>", "", html).split())


def _other_value(state, name):
    """A far position of a control."""
    control, now = (PARAMETERS | OPTIONS)[name], texts_of(state)[name]
    ends = getattr(control, "choices", None) or control.get_soft_bounds()
    return next(str(end) for end in ends if str(end) != now)


def test_the_course_is_short_and_starts_from_the_beams():
    assert not FAULTS
    assert len(LESSONS) <= 10
    assert enter_step(State(), *STEPS[0])[0].view == "beams"
    assert {step.right for lesson in LESSONS.values() for step in lesson.steps} == {0, 1, 2}


@pytest.mark.parametrize(("name", "number"), STEPS)
def test_each_steps_claim_holds_in_the_model(name, number):
    step = LESSONS[name].steps[number - 1]
    entered, faults = enter_step(State(), name, number)
    state, later_faults = answered(entered, 0)
    panel = lesson_panel(state)
    assert not faults + later_faults
    assert step.checks
    assert 1 <= len(step.shown) <= 2
    assert len(step.controls) <= 2
    assert 0 < _words(panel["explanation"]) <= 65, panel["question"]
    assert _words(panel["question"]) <= 40
    assert max(map(_words, panel["choices"])) <= 8
    assert "?" in panel["question"]
    assert lesson_panel(entered)["question"] == panel["question"]
    assert failed_checks(step, state) == []
    for control in step.controls:
        moved, faults = with_texts(state, [(control, _other_value(state, control))])
        assert (faults, failed_checks(step, moved)) == ([], []), control


def test_the_causes_that_no_slider_can_remove_alone():
    drawn = nrcal.evaluate(nrcal.Scenario()).hardware
    alike = np.ones(drawn.tx.size)

    def lead(scheme, other, **gains):
        scenario, hardware = nrcal.Scenario(power_control="best"), replace(drawn, **gains)
        first, second = (nrcal.evaluate(scenario, one, hardware=hardware).rate for one in (scheme, other))
        return first - second

    def spread(**gains):
        link = nrcal.evaluate(nrcal.Scenario(ibo_db=2), "linear_rc", hardware=replace(drawn, **gains))._link
        return np.std(link.mismatch / link.common_gain)

    # "One factor for each antenna"
    assert spread(rx=alike) < 0.6 * spread() < spread(tx=alike)
    # "Tell the precoder instead"
    assert abs(lead("linear_csi", "linear_rc", rx=alike)) < 0.05
    assert lead("linear_csi", "linear_rc", tx=alike, saturation=alike) > 0.5
    gain_before_amplifier = drawn.saturation / np.abs(drawn.tx)
    assert lead("linear_csi", "linear_rc", saturation=gain_before_amplifier, rx=np.abs(drawn.rx) ** 0.5) < -0.2
    # "Two ideas in one scheme"
    assert abs(lead(HEADROOM_ALONE, "joint_nrc", tx=alike, saturation=alike)) < 0.05
    assert lead(HEADROOM_ALONE, "joint_nrc", saturation=alike) > 0.1


@pytest.mark.parametrize("version", [[], [("v", "2")]], ids=["short", "full"])
@pytest.mark.parametrize("name", OLD_STEPS)
def test_a_link_to_an_old_step_leads_to_its_subject(name, version):
    for number, title in enumerate(OLD_STEPS[name], 1):
        state, faults = state_of_link([*version, ("lesson", name), ("step", str(number))])
        assert (faults, LESSONS[state.lesson].steps[state.step - 1].title) == ([], title)


def test_numbers_follow_the_sliders_and_a_broken_claim_is_flagged():
    state, _ = answered(enter_step(State(), "causes", 2)[0], 0)
    panel = lesson_panel(state._replace(settings=state.settings._replace(snr_db=5)))
    rate = nrcal.evaluate(nrcal.Scenario(snr_db=5), "linear_rc").rate
    assert f"{rate:.2f}" in panel["explanation"]
    assert not panel["holds"]


@pytest.mark.parametrize("user", [1, 3])
def test_a_lessons_beam_is_the_one_that_the_view_draws(user):
    state, _ = state_of_link([("view", "beams"), ("beam_user", str(user)), ("beam_antennas", "12")])
    frame = next(step for step in frames(state) if isinstance(step, Frame))
    beam = vocabulary(state.settings, State().options)["beam"](beam_user=user, beam_antennas=12)
    levels = {angle: (own, distortion) for angle, own, _, distortion in frame.charts[0].rows[1:]}
    at_users = [levels[angle] for angle in state.options.directions]
    assert beam.distortion_db == pytest.approx(at_users.pop(user - 1)[1])
    assert beam.leak_db == pytest.approx(max(at_users)[0])
    assert beam.rate == pytest.approx(frame.cards[user - 1][1])


def _sample(data, version, folder, monkeypatch):
    shutil.copy(data / f"formats/lesson-{version}.md", folder / "sample.md")
    monkeypatch.setenv("NRCAL_LESSONS", str(folder))
    state, faults = state_of_link([("lesson", "sample")])
    assert (faults, state.settings.antennas, state.options.axis) == ([], 128, "antennas")
    gain = nrcal.evaluate(nrcal.Scenario()).rate - nrcal.evaluate(nrcal.Scenario(antennas=128)).rate
    return state, f"It adds {gain:.2f} bit/s/Hz"


def test_a_lesson_of_format_1_opens_whole(data, tmp_path, monkeypatch):
    state, sentence = _sample(data, 1, tmp_path, monkeypatch)
    panel = lesson_panel(state)
    assert (panel["waiting"], panel["choices"], panel["shown"], panel["holds"]) == (False, [], None, True)
    for prose in (sentence, "Answer: the signal adds up in phase.", "Show: this line is prose too."):
        assert prose in panel["explanation"]


def test_a_lesson_of_format_2_opens_whole(data, tmp_path, monkeypatch):
    state, sentence = _sample(data, 2, tmp_path, monkeypatch)
    panel = lesson_panel(state)
    assert (panel["waiting"], len(panel["choices"]), panel["shown"], panel["explanation"]) == (True, 3, ["cards"], "")
    state, _ = answered(state, 1)
    panel = lesson_panel(state)
    assert (state.settings.antennas, panel["right"], panel["holds"]) == (256, 2, True)
    assert (panel["shown"], panel["controls"]) == (["cards", "1"], ["antennas", "axis"])
    assert sentence in panel["explanation"]
    assert state_of_link([("lesson", "size"), ("step", "2")])[0].lesson == "sample"


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("<script>1</script> {{ users }} $a_{#}$", "&lt;script&gt;1&lt;/script&gt; 3"),
        ("{{ 0.004 }} {{ 0.5 }} {{ -1 / 3000 }}", "0.004 0.50 0.00"),
        ("{{ rate(magic) }}", "cannot be computed"),
        ("{{ rate(linear_rc }}", "cannot be computed"),
        ("{{ slp().min_gain[99] }}", "cannot be computed"),
    ],
)
def test_a_lecturers_own_file(tmp_path, monkeypatch, text, shown):
    monkeypatch.setattr(lesson_files, "FOLDER", tmp_path)
    (tmp_path / "7-own.md").write_text(f"# Own\r\n## Step\r\nSet: users = 3\r\nask: Why?\r\n{text}", encoding="utf-16")
    (tmp_path / "8-empty.md").write_text("Notes")
    panel = lesson_panel(enter_step(State(), "own", 1)[0])
    assert shown in panel["question"] + panel["explanation"]
    assert "8-empty.md" in read_lessons()[1][0]
    assert panel["holds"]  # no slider has moved


def test_a_link_names_the_mistakes_in_its_step(tmp_path, monkeypatch):
    monkeypatch.setattr(lesson_files, "FOLDER", tmp_path)
    (tmp_path / "1-typo.md").write_text("# Own\n## Step\nset: ibo=3\nask: Why?\n")
    for version in ([], [("v", "2")]):
        assert "ibo" in " ".join(state_of_link([("lesson", "typo"), *version])[1])
