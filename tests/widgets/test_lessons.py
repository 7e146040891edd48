import pytest

import nrcal
from widgets.lessons import files as lesson_files
from widgets.lessons.files import read_lessons
from widgets.lessons.steps import enter_step, lesson_panel
from widgets.session.opening import state_of_link
from widgets.session.state import State

LESSONS, FAULTS = read_lessons()
STEPS = [(name, step) for name, lesson in LESSONS.items() for step in range(1, len(lesson.steps) + 1)]


def test_all_lesson_files_are_read():
    assert len(LESSONS) >= 6
    assert not FAULTS


@pytest.mark.parametrize(("name", "step"), STEPS)
def test_each_steps_claim_holds_in_the_model(name, step):
    state, faults = enter_step(State(), name, step)
    panel = lesson_panel(state)
    assert not faults
    assert LESSONS[name].steps[step - 1].checks
    assert panel["holds"]
    assert panel["explanation"], panel["question"]
    assert "?" in panel["question"]
    assert "{{" not in panel["explanation"]


def test_numbers_follow_the_sliders_and_a_broken_claim_is_flagged():
    state, _ = enter_step(State(), "reciprocity", 1)
    panel = lesson_panel(state._replace(settings=state.settings._replace(theta_deg=20)))
    rate = nrcal.evaluate(nrcal.Scenario(delta2=0, theta_deg=20, ibo_db=20)).rate
    assert f"{rate:.2f}" in panel["explanation"]
    assert not panel["holds"]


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
