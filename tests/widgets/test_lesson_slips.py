"""A lecturer's slip is named, and what was typed is shown."""

import shutil

import pytest

import nrcal
from nrcal.cli import main
from widgets.lessons.files import read_lessons
from widgets.lessons.panel import lesson_panel
from widgets.lessons.steps import answered, enter_step
from widgets.recording import course
from widgets.session import checker
from widgets.session.compose import first_frame
from widgets.state.address import with_texts
from widgets.state.state import State

_SMALL = "set: antennas=16 users=2 trials=20 schemes=linear_rc"
_ASKS = "ask: Why?\nchoice: A\nanswer: B"
_EXERCISE = "goal: users > 3\nsolution: users=4\ncontrols: users"


@pytest.fixture
def own(tmp_path, monkeypatch):
    """It writes a lesson of one step, and enters it."""
    monkeypatch.setenv("NRCAL_LESSONS", str(tmp_path))
    monkeypatch.setenv("NRCAL_PLUGINS", "")

    def write(lines, head="format: 4"):
        (tmp_path / "1-own.md").write_text(f"# Own\n{head}\n## Only\n{_SMALL}\n{lines}\n", encoding="utf-8")
        return enter_step(State(), "own", 1)[0]

    return write


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("> 5 dB", "&gt; 5 dB"),
        *((text, text) for text in ("- 3 dB", "+ 3 dB", "1. Yes", "2) No", "# of users", "---", "2*M*K", "[a]: b")),
        ("*n*th and **so**", "<em>n</em>th and <strong>so</strong>"),
        ("{{-users}} {{+users}} {{ 1 -users }}", "-2 2 -1"),
        ("a {{- linear_rc -}} b", "alinear_rcb"),
        ("$10^{{-3}}$", '<span class="math inline">10^{ -3 }</span>'),
        (r"$\frac{{antennas}}{{users}}$", r'<span class="math inline">\frac{ 16 }{ 2 }</span>'),
        ("$M = {{ antennas }}$ x_{{ users }}", '<span class="math inline">M = 16</span> x_2'),
        ("$$x$$", r'<span class="math inline">\displaystyle x</span>'),
        ("See ![a](https://example.org/a.png).", "See ![a](https://example.org/a.png)."),
    ],
)
def test_a_question_and_a_choice_show_as_typed(own, typed, shown):
    panel = lesson_panel(own(f"ask: {typed}\nchoice: {typed}\nanswer: B"))
    assert panel["question"] == panel["choices"][0] == f"<p>{shown}</p>\n"


SLIPS = [
    (f"{_ASKS}\nchoise: C", "Did you mean “choice:”?"),
    ("Chek: users > 1", "Did you mean “check:”?"),
    ("Text\n\nchek: users > 1", "Did you mean “check:”?"),
    ("check; users > 1", "Did you mean “check:”?"),
    ("check users > 1", "colon of “check:”"),
    ("hint: Look left.", "“hint:” is not a field"),
    ("Text\n##Second\nMore", "starts no step"),
    ("then: users=3", "“then:” waits for an answer"),
    ("See ![a](a.png) here.", "picture “a.png” is not shown"),
    ("It changes by\n- 3 dB or so.", "without its “-”"),
    ("It is {{- users }}.", "only trims spaces"),
    ("set: view=beams\nshow: 4", "“show:” names plot 4"),
    (f"set: view=beams\n{_ASKS}\nbefore: 4", "“before:” names plot 4"),
    ("show: 1 picture", "names “picture”"),
    (_EXERCISE.replace("> 3", "> 1"), "holds from the start"),
]
FAULTS = [
    ("set: ibo=3", "'ibo' is not a setting"),
    (f"{_ASKS}\nthen: users=-1", "users"),
    (f"{_ASKS}\n\n{{{{ rate(magic) }}}}", "cannot be computed"),
    ("check: users > 50", "“check: users > 50” does not hold"),
    (_EXERCISE.replace("=4", "=3"), "does not reach"),
]


@pytest.mark.parametrize(("lines", "words"), SLIPS + FAULTS)
def test_both_commands_name_it_and_the_lesson_opens(own, visit, tmp_path, capsys, monkeypatch, lines, words):
    own(lines)
    listed = visit.set(view="lessons")
    (note,) = listed["notes"]
    assert note.startswith("1-own.md, step 1 (“Only”)")
    assert (words in note, 'data-lesson="own"' in listed["html"]) == (True, True)
    monkeypatch.setattr(course, "_parts", lambda lessons: [])  # the browser tests run the recorder
    monkeypatch.setattr(course, "_recorded", lambda parts: {})
    status = main(["publish", str(tmp_path / "site"), "--lessons", str(tmp_path), "--only", "own"])
    assert (status, note in capsys.readouterr().err) == (2 if (lines, words) in FAULTS else 0, True)


def test_a_slip_is_named_in_the_head_and_beside_the_refusal_that_it_causes(own):
    own("Text", head="fromat: 4")
    assert "Did you mean “format:”?" in read_lessons()[0]["own"].doubts[0]
    own("Text", head="format: 4\n### First\nask: Why?")
    assert "“ask:” stands before the first" in read_lessons()[0]["own"].doubts[0]
    with pytest.raises(ValueError, match="lesson must be one of"):
        own("choice: A\n\nanser: B")
    assert "Did you mean “answer:”?" in read_lessons()[1][0]


@pytest.mark.parametrize(
    "text",
    ["Note: it holds.", "Goals: two.", "Shown: a rate.", "- 3 users\n- 4 users", "> A remark", "\\- 3 dB", "so: no"],
)
def test_prose_is_no_slip(own, text):
    own(f"\n{text}")
    assert read_lessons()[0]["own"].doubts == []


def test_the_bundled_lessons_have_no_findings():
    assert checker.findings_of(read_lessons()[0]) == ([], [])


def test_the_list_comes_first_and_steps_are_tried_once_until_a_file_changes(own, monkeypatch):
    tried, checked = [], checker._checked
    monkeypatch.setattr(checker, "_checked", lambda *place: tried.append(place) or checked(*place))
    own("check: users > 50")
    steps = checker.checked_list(State(view="lessons"))
    assert (next(steps).notes, tried) == ([], [])
    assert list(steps)[-1].notes == list(checker.checked_list(State(view="lessons")))[-1].notes != []
    assert len(tried) == 1
    own("check: users > 1")
    list(checker.checked_list(State(view="lessons")))
    assert len(tried) == 2


@pytest.mark.parametrize("goal", ["users > 3", "rate(linear_rc) < 99 and users > 3"])
def test_an_exercise_is_not_solved_where_there_is_no_result(own, goal):
    entered = own(_EXERCISE.replace("users > 3", goal))
    panels = [first_frame(with_texts(entered, [("users", users)])[0]).lesson for users in ("4", "20")]
    assert [(panel["goal"], panel["fault"]) for panel in panels] == [(True, ""), (False, "")]


def test_a_lesson_of_format_4_opens_whole(own, data, tmp_path):
    shutil.copy(data / "formats/lesson-4.md", tmp_path / "sample.md")
    lesson, state = read_lessons()[0]["sample"], enter_step(State(), "sample", 1)[0]
    assert (lesson.version, lesson.is_core, lesson.doubts) == (4, True, [])
    assert checker.findings_of({"sample": lesson}) == ([], [])
    panel = lesson_panel(answered(state, 2)[0])
    gain = nrcal.evaluate(nrcal.Scenario()).rate - nrcal.evaluate(nrcal.Scenario(antennas=128)).rate
    assert f"It adds {gain:.2f} bit/s/Hz" in panel["explanation"]
    assert (panel["choices"][panel["right"] - 1], panel["shown"]) == ("<p>&gt; 0.5 bit/s/Hz</p>\n", ["1"])
    assert lesson_panel(answered(enter_step(state, "sample", 2)[0], 0)[0])["goal"]
