import re
import shutil
from dataclasses import replace

import numpy as np
import param
import pytest

import nrcal
from nrcal.calibration.schemes.headroom import HEADROOM_ALONE
from nrcal.model.parameters import Logarithmic
from nrcal.model.scenario import PARAMETERS
from nrcal.views.frame import Frame
from nrcal.views.options import OPTIONS
from widgets.lessons import files as lesson_files
from widgets.lessons.expressions import Expressions
from widgets.lessons.files import read_lessons
from widgets.lessons.opening import state_of_link
from widgets.lessons.panel import lesson_panel
from widgets.lessons.steps import answered, enter_step
from widgets.lessons.words import vocabulary
from widgets.session.compose import frames
from widgets.state.address import with_texts
from widgets.state.state import State

LESSONS, FAULTS = read_lessons()
STEPS = [(name, step) for name, lesson in LESSONS.items() for step in range(1, len(lesson.steps) + 1)]
# Where the steps of the lessons of releases 0.2 and 0.3 lead, as NAME/STEP.
OLD_STEPS = {
    "reciprocity": "beams/1 beams/2 beams/3",
    "power": "causes/4 causes/4 causes/2",
    "sides": "causes/3 causes/3 causes/3",
    "hot-amplifier": "causes/2 curves/1 curves/4",
    "fitting": "curves/2 curves/2 curves/2",
    "slp": "curves/3 curves/3 equal-terms/2",
    "back-off": "equal-terms/1 equal-terms/3 straightening/2",
    "predistortion": "straightening/1 straightening/3 summary/1",
    "real-array": "real-array/1 real-array/2 pilots/3 curves/5",
    "predistorter": "straightening/1 summary/1 summary/1",
    "wideband": "wideband/1 wideband/2 wideband/2",
    "leakage": "straightening/2 straightening/3 straightening/4",
}
# Where a step's own control makes its words untrue, so that the page must say so.
UNTRUE = {
    ("beams", 3): ["pilot_snr_db=-10"],  # the nulls are not restored
    ("pilots", 3): ["coupling_decay=0", "pilot_snr_db=-10"],  # no link is stronger; all pairs fail too
    ("wideband", 1): ["ibo_db=20"],  # no distortion is drawn
}


def _words(html):
    return len(re.sub("<[^>]+>", "", html).split())


def _positions(name):
    """The ends and the middle of a control."""
    control = (PARAMETERS | OPTIONS)[name]
    if name == "directions":
        return ["-5,-4", "-5,15", "-5,40"]
    if isinstance(control.default, bool):
        return ["true", "false"]
    if choices := getattr(control, "choices", None):
        return list(choices)
    low, high = control.get_soft_bounds()
    middle = (low + high) // 2 if isinstance(control, param.Integer) else (low + high) / 2
    middle = (low * high) ** 0.5 if isinstance(control, Logarithmic) else middle
    return [f"{value:g}" for value in (low, middle, high)]


def _first_frame(state):
    return next(step for step in frames(state) if isinstance(step, Frame) and not step.is_coarse)


def test_the_course_is_short_starts_from_the_beams_and_has_an_ending():
    assert not FAULTS
    assert len(LESSONS) <= 11
    assert len(STEPS) <= 34
    assert [enter_step(State(), name, 1)[0].view for name in list(LESSONS)[:2]] == ["beams", "pilots"]
    steps = [step for lesson in LESSONS.values() for step in lesson.steps]
    assert [step.is_review for step in steps] == [False] * (len(steps) - 1) + [True]
    rights = [step.right for step in steps if step.choices]
    assert max(map(rights.count, (0, 1, 2))) <= len(rights) / 2


@pytest.mark.parametrize(("name", "number"), STEPS)
def test_each_steps_claim_holds_in_the_model(name, number):
    step = LESSONS[name].steps[number - 1]
    entered, faults = enter_step(State(), name, number)
    state, later_faults = answered(entered, 0)
    before, panel = lesson_panel(entered), lesson_panel(state)
    assert not [*faults, *later_faults, *before["fault"], *panel["fault"]], panel["fault"]
    assert step.checks
    assert Expressions(state).failed(step.checks) == []
    assert 1 <= len(step.shown) <= 2
    assert 0 < _words(panel["explanation"]) <= 65
    assert _words(panel["question"]) <= 40
    assert all(_words(choice) <= 8 for choice in panel["choices"])
    assert before["question"] == panel["question"]
    assert (before["goal"], panel["goal"]) == ((False, True) if step.goals else (None, None))
    assert not step.choices or set(step.shown_before) - {"cards", "numbers"}, "The question shows no situation."


@pytest.mark.parametrize(("name", "number"), STEPS)
def test_a_steps_words_hold_across_its_controls_or_are_flagged(name, number):
    state, untrue = answered(enter_step(State(), name, number)[0], 0)[0], []
    for control in LESSONS[name].steps[number - 1].controls:
        numbers = set()
        for value in _positions(control):
            moved, faults = with_texts(state, [(control, value)])
            panel = lesson_panel(moved)
            assert (faults, panel["fault"]) == ([], ""), (control, value)
            numbers.add(tuple(one["text"] for one in panel["numbers"]))
            untrue += [] if panel["holds"] else [f"{control}={value}"]
        assert len(numbers) > 1, f"{control} moves no number."
    assert untrue == UNTRUE.get((name, number), [])


def test_a_plot_is_covered_before_the_answer_and_marked_after_it():
    entered = enter_step(State(), "equal-terms", 1)[0]
    before, after = (_first_frame(state).charts[0] for state in (entered, answered(entered, 0)[0]))
    line = next(one for one in before.series if one.source == "refined")
    assert np.isfinite(line.y).tolist() == [x == 0 for x in line.x]
    rate = nrcal.evaluate(nrcal.Scenario(power_cut_db=5), "linear_rc").rate
    assert (after.series[0].x, after.series[0].y, after.labels[-1].text) == ([5], [rate], f"{rate:.2f}")


def test_the_earlier_curve_and_number_stay():
    written = answered(enter_step(State(), "precoders", 3)[0], 0)[0]
    moved = with_texts(written, [("theta_deg", "180")])[0]
    earlier, now = _first_frame(written), _first_frame(moved)

    def curves(frame, faint):
        lines = [one for one in frame.charts[0].series if one.kind == "line" and one.style.label == "Uncalibrated"]
        return [list(one.y) for one in lines if one.faint == faint]

    assert curves(now, True) == curves(earlier, False) != curves(now, False)
    assert now.lesson["numbers"][0]["earlier"] == earlier.lesson["numbers"][0]["text"]


def test_an_exercise_counts_only_its_own_controls():
    entered = enter_step(State(), "causes", 5)[0]
    solved = lesson_panel(with_texts(entered, [("theta_deg", "24")])[0])
    cheated = lesson_panel(with_texts(entered, [("theta_deg", "24"), ("pilots", "11")])[0])
    assert (solved["goal"], solved["holds"], "±24°" in solved["explanation"]) == (True, True, True)
    assert (cheated["goal"], cheated["holds"], cheated["explanation"]) == (False, False, "")


@pytest.mark.parametrize("view", ["glossary", "lessons"])
def test_another_view_shows_whole_while_a_question_is_open(view):
    state, _ = state_of_link([("lesson", "power"), ("step", "2")])
    panel = lesson_panel(state._replace(view=view))
    assert (panel["waiting"], panel["shown"]) == (True, None)


def test_the_causes_that_no_slider_can_remove_alone():
    drawn = nrcal.evaluate(nrcal.Scenario()).hardware
    alike = np.ones(drawn.tx.size)

    def lead(scheme, other, **gains):
        scenario, hardware = nrcal.Scenario(power_control="best"), replace(drawn, **gains)
        first, second = (nrcal.evaluate(scenario, one, hardware=hardware).rate for one in (scheme, other))
        return first - second

    # "Before or after the precoder"
    assert abs(lead("linear_csi", "linear_rc", rx=alike)) < 0.05
    assert lead("linear_csi", "linear_rc", tx=alike, saturation=alike) > 0.5
    gain_before_amplifier = drawn.saturation / np.abs(drawn.tx)
    assert lead("linear_csi", "linear_rc", saturation=gain_before_amplifier, rx=np.abs(drawn.rx) ** 0.5) < -0.2
    # "Share power" in the last step
    assert abs(lead(HEADROOM_ALONE, "joint_nrc", tx=alike, saturation=alike)) < 0.05
    assert lead(HEADROOM_ALONE, "joint_nrc", saturation=alike) > 0.1


def test_a_cause_of_the_spread_alone_is_all_of_it_where_the_other_is_absent():
    words = vocabulary(State().settings._replace(ibo_db=2), State().options)
    spread, spread_from = words["spread"], words["spread_from"]
    assert spread_from("precoder", "linear_csi") == pytest.approx(spread("linear_csi"))  # no factors follow it
    assert spread_from("factors", "linear_csi") == pytest.approx(spread_from("neither", "linear_csi"))
    with pytest.raises(ValueError, match="precoder, factors or neither"):
        spread_from("noise", "linear_rc")


@pytest.mark.parametrize("version", [[], [("v", "2")]], ids=["short", "full"])
@pytest.mark.parametrize("name", OLD_STEPS)
def test_a_link_to_an_old_step_leads_to_its_subject(name, version):
    for number, place in enumerate(OLD_STEPS[name].split(), 1):
        state, faults = state_of_link([*version, ("lesson", name), ("step", str(number))])
        assert (faults, f"{state.lesson}/{state.step}") == ([], place)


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
    shutil.copy(data / "formats/lesson-3.svg", folder)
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


def test_a_lesson_of_format_3_opens_whole(data, tmp_path, monkeypatch):
    state, sentence = _sample(data, 3, tmp_path, monkeypatch)
    before, after = lesson_panel(state), lesson_panel(answered(state, 2)[0])
    assert read_lessons()[0]["sample"].is_core
    assert before["picture"].startswith('<img src="data:image/svg+xml;base64,')
    assert ("<svg" in before["picture"], after["picture"]) == (True, "")
    assert after["numbers"][0]["earlier"] == before["numbers"][0]["text"]
    assert sentence in after["explanation"]
    exercise = enter_step(state, "sample", 2)[0]
    assert [lesson_panel(one)["goal"] for one in (exercise, answered(exercise, 0)[0])] == [False, True]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("set: ibo=3", "'ibo' is not a setting"),
        ("{{ rate(magic) }}", "cannot be computed"),
        ("mark: 3", "takes x, y"),
        ("number: 3", "takes a label"),
        ("known: 3", "two numbers"),
        ("goal: users > 3", "needs “goal:”, “solution:”"),
        ("choice: No", "needs one “answer:”"),
        ("show: 9", "does not know '9'"),
        ("![A](absent.png)", "cannot be read"),
        ("![A](../outside.png)", "in the lessons' folder"),
    ],
)
def test_a_fault_names_its_file_and_step(tmp_path, monkeypatch, lines, words):
    monkeypatch.setattr(lesson_files, "FOLDER", tmp_path)
    (tmp_path / "1-own.md").write_text(f"# Own\nformat: 3\n## Fine\nText\n## Faulty\n{lines}\n", encoding="utf-8")
    if not (faults := read_lessons()[1]):
        state, faults = enter_step(State(), "own", 2)
        faults = faults or [lesson_panel(state)["fault"]]
    assert faults[0].startswith("1-own.md, step 2 (“Faulty”)")
    assert words in faults[0]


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
