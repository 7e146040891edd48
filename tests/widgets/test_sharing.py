"""Visitors share work, but never each other's data, and one cannot hold up another."""

import threading

import pytest

import nrcal
from nrcal.plots.export import picture, slide
from nrcal.plots.public import charts_of
from nrcal.views.charts import along
from widgets.lessons.files import read_lessons
from widgets.server.runner import FAST
from widgets.session import tasks
from widgets.transfer.uploads import READERS


@pytest.fixture
def other(visit):
    other = type(visit)()
    yield other
    other.session.close()


@pytest.fixture
def drawn(monkeypatch):
    """The states whose frames have been computed."""
    states, frames = [], tasks.frames
    monkeypatch.setattr(tasks, "frames", lambda state: states.append(state) or frames(state))
    return states


def test_a_finished_frame_serves_the_next_visitor(visit, other, drawn):
    first, second = visit.set(ibo_db=7), other.set(ibo_db=7)
    assert (first["cards"], first["headline"], len(drawn)) == (second["cards"], second["headline"], 1)
    assert other.set(ibo_db=8)["headline"] != first["headline"]


def test_a_running_job_is_joined_and_outlives_the_visitor_who_began_it(visit, other, drawn):
    gate = threading.Event()
    FAST.submit(gate.wait, -1)
    for one in (visit, other):
        one.send("set", values={"ibo_db": "9"})
    visit.session.close()
    gate.set()
    assert "simulated" in other.settle()["headline"]
    assert len(drawn) == 1


def test_an_uploaded_amplifier_is_not_kept_for_others(visit):
    visit.send("example", what="amplifier")
    visit.outcome()
    assert tasks.task_of(visit.session.state).key is None


def test_students_share_a_steps_result_but_keep_their_own_answers(visit, other, drawn):
    for one in (visit, other):
        one.do("lesson", lesson="beams", step=1)
    assert [state.answer for state in drawn] == [None, 0]  # the result is computed while they think
    assert [one.do("answer", answer=n)["lesson"]["answer"] for n, one in enumerate((visit, other), 1)] == [1, 2]
    assert [state.step for state in drawn] == [1, 1, 2]


def test_an_edited_lesson_is_drawn_anew(visit, tmp_path, monkeypatch):
    monkeypatch.setenv("NRCAL_LESSONS", str(tmp_path))
    for words in ("First words", "Later, longer words"):
        (tmp_path / "own.md").write_text(f"# Own\n## Step\nset: view=beams\n{words}")
        assert words in visit.do("lesson", lesson="own", step=1)["lesson"]["explanation"]


def test_a_coarse_curve_comes_first_and_its_points_lie_on_the_final_one(visit, monkeypatch):
    monkeypatch.setattr(along, "_WORTH_A_COARSE_FRAME", 0)
    steps = tasks.task_of(
        visit.session.state._replace(options=visit.session.state.options._replace(axis="ibo_db"))
    ).steps()
    coarse, fine = (next(step for step in steps if not isinstance(step, float)) for _ in range(2))
    rough, whole = (dict(zip(*frame.charts[0].series[1][1:3], strict=True)) for frame in (coarse, fine))
    assert (coarse.is_coarse, fine.is_coarse, len(rough)) == (True, False, 3)
    assert set(whole) == {*along.grid_of("ibo_db"), 5}
    assert rough.items() <= whole.items()
    assert coarse.headline == fine.headline


def test_a_slow_upload_holds_up_no_other_visitors_files(visit, other, monkeypatch):
    gate = threading.Event()
    monkeypatch.setitem(READERS, "array", lambda upload: gate.wait(60) and {"type": "pong"})
    for _ in range(6):
        visit.send("example", what="array")
    try:
        assert b"<svg" in other.download("save_chart", index=0, kind="svg")
        other.send("example", what="amplifier")
        assert other.outcome()["cards"]
        assert not visit.alerts
    finally:
        gate.set()


@pytest.mark.parametrize("label", [r"$\foo$", "from $5 to $6"])
def test_a_dollar_in_a_users_text_stays_text_in_exports(label):
    mine = nrcal.Scheme("mine", lambda measured: nrcal.Calibration(measured.drive**0, measured.drive**0), label)
    table = nrcal.sweep(
        nrcal.Scenario(antennas=16, users=2), {"ibo_db": [2, 4], "modulation": ["qpsk"]}, schemes=[mine]
    )
    charts = charts_of(table.assign(modulation=label))  # as a hand-edited table would put it in the title
    assert picture(charts, "svg").decode().count(f"{label}</text>") == 2
    assert slide(charts[0], "")


def test_the_prepared_course_holds_what_a_student_asks_for(visit):
    keys = {task.key for task in tasks.whole_course()}
    visit.do("lesson", lesson="beams", step=2)
    assert tasks.task_of(visit.session.state).key in keys
    visit.do("answer", answer=2)
    assert tasks.task_of(visit.session.state).key in keys
    name, number = next(
        (name, number)
        for name, lesson in read_lessons()[0].items()
        for number, step in enumerate(lesson.steps, 1)
        if step.goals
    )
    visit.send("lesson", lesson=name, step=number)
    visit.send("answer", answer=0)
    assert tasks.task_of(visit.session.state).key in keys


def test_a_large_upload_is_read_in_another_process_with_the_same_result(visit, amplifier_file, monkeypatch):
    fit = nrcal.fit_amplifier(amplifier_file)
    monkeypatch.setattr("widgets.transfer.uploads._LARGE_BYTES", 0)
    monkeypatch.setitem(READERS, "amplifier", None)  # this process cannot read it
    visit.upload("amplifier", amplifier_file.name, amplifier_file.read_bytes())
    assert visit.session.state.fit.nmse_db == pytest.approx(fit.nmse_db)
    assert "not valid JSON" in visit.upload("scenario", "bad.json", b"{")
