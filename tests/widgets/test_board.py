"""What the shared board keeps and forgets, and what a lost visitor or the course's preparation does to the others."""

import queue
import threading
import time

import pytest
from bokeh.document import Document
from bokeh.io import curdoc

from widgets.display.messages import PageFrame
from widgets.server import shared_jobs, startup
from widgets.server.bokeh_internals import Channel
from widgets.server.runner import Lane
from widgets.server.shared_jobs import Board
from widgets.session.tasks import Task


@pytest.fixture
def board(monkeypatch):
    monkeypatch.setattr(startup, "BOARD", board := Board())
    monkeypatch.setattr(startup, "QUIET", 0.05)
    monkeypatch.setattr(startup, "threadpool_limits", lambda _: None)
    monkeypatch.setattr("widgets.server.runner.SETTLING", 0)
    return board


def task_for(key, begun, middle=lambda: None):
    def steps():
        begun.append(key)
        yield PageFrame(headline="first")
        middle()
        yield PageFrame(headline=key)

    return Task(key, steps, can_wait=False)


def last_report(board, task, after_joining=lambda: None):
    reports = queue.Queue()
    board.join(task, lambda report: reports.put(report), None)
    after_joining()
    while (report := reports.get(timeout=20)).progress is not None:
        pass
    return report


def fail(*_):
    raise ValueError("Not this time.")


def test_a_failed_job_is_not_kept(board):
    assert last_report(board, task_for("a", [], fail)).failure == "Not this time."
    assert last_report(board, task_for("a", [])).frame.headline == "a"


def test_the_frame_that_was_used_longest_ago_is_evicted_but_never_the_course(board, monkeypatch):
    monkeypatch.setattr(shared_jobs, "MOST_FINISHED", 2)
    begun = []
    startup.prepare_when_quiet([task_for("L", begun)])
    assert [last_report(board, task_for(key, begun)).frame.headline for key in "abacabL"] == list("abacabL")
    assert begun == list("Labcb")


def test_a_listener_that_raises_is_logged_and_the_others_get_their_result(board, caplog):
    gate = threading.Event()
    task = task_for("a", [], gate.wait)
    work = board.join(task, lambda report: report.progress is None and fail(), None)
    assert last_report(board, task, gate.set).frame.headline == "a"
    assert work.job is None
    assert "Not this time" in caplog.text


def test_a_fault_in_a_lane_is_logged(caplog):
    lane = Lane("faulty")
    lane.submit(fail)
    lane.wait(20)
    assert "Not this time" in caplog.text


def test_a_report_to_a_destroyed_document_is_dropped():
    document, session = Document(), lambda event: None
    document.on_change(session)
    channel = Channel(document)
    channel.soon(fail)
    assert len(document.session_callbacks) == 1
    document.destroy(session)
    channel.soon(fail)
    assert curdoc() is not document


def test_the_course_pauses_while_a_visitor_waits_and_passes_over_a_faulty_step(board):
    begun, gate = [], threading.Event()

    def visitor_arrives():
        board.join(task_for(None, [], gate.wait), lambda *_: None, None)

    course = [task_for("a", begun, visitor_arrives), task_for("b", begun, fail), task_for("c", begun)]
    thread = threading.Thread(target=startup.prepare_when_quiet, args=[course], daemon=True)
    thread.start()
    time.sleep(0.4)
    early = list(begun)
    gate.set()
    thread.join(20)
    assert early in ([], ["a"])
    assert [last_report(board, task_for(key, begun)).frame.headline for key in "abc"] == list("abc")
    assert begun == list("abcb")
