import base64
import json
import os
import subprocess
import sys
import threading
import time

import psutil
import pytest

from nrcal.cli import main
from nrcal.model.scenario import PARAMETERS
from widgets.recording import folder, site
from widgets.recording.positions import MOST_POSITIONS, positions_of
from widgets.state.address import with_texts
from widgets.state.state import State

_STEP = "# Own\nformat: 3\n## Only\nset: view=beams\nshow: 1\n"


@pytest.fixture
def publish(tmp_path, monkeypatch):
    """It publishes one lesson of one step with these further lines."""
    for name in ("NRCAL_LESSONS", "NRCAL_PLUGINS"):
        monkeypatch.setenv(name, "")  # so that the command's changes are undone
    (tmp_path / "lessons").mkdir()

    def run(lines, *flags):
        (tmp_path / "lessons/1-own.md").write_text(_STEP + lines, encoding="utf-8")
        return main(
            ["publish", str(tmp_path / "site"), "--lessons", str(tmp_path / "lessons"), "--only", "own", *flags]
        )

    return run


@pytest.fixture
def quickly(monkeypatch):
    """In place of the recorder, which the browser tests run."""
    monkeypatch.setattr(
        site, "record_course", lambda lessons: {"lessons": {"text": lessons["own"].steps[0].explanation}}
    )


def files_of(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", [name for name, one in PARAMETERS.items() if hasattr(one, "softbounds")])
def test_a_sliders_positions_are_valid_and_hold_its_ends_and_its_own_value(name):
    (texts,) = positions_of([name], [State()], {}).values()
    assert with_texts(State(), [(name, text) for text in texts])[1] == []
    values, control = list(map(float, texts)), PARAMETERS[name]
    assert (values[0], values[-1]) == control.softbounds
    assert values == sorted({*values, control.default})
    assert 9 <= len(values) <= MOST_POSITIONS + 1


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("controls: ibo_db snr_db delta2 theta_deg", "at least 625 combinations"),
        ("controls: schemes", "at least 255 combinations"),
        ("then: ibo=3\nchoice: A\nanswer: B", "'ibo' is not a setting"),
        ("{{ rate(magic) }}", "cannot be computed"),
        ("check: users > 50", "does not hold"),
        ("goal: ibo_db > 9\nsolution: ibo_db=7\ncontrols: ibo_db", "does not reach"),
        ("show: 7", "does not know '7'"),
    ],
)
def test_a_faulty_step_is_named_and_nothing_is_written(publish, tmp_path, capsys, lines, words):
    assert publish(lines) == 2
    message = capsys.readouterr().err
    assert message.startswith("nrcal: 1-own.md, step 1 (“Only”)")
    assert words in message
    assert files_of(tmp_path / "site") == {}


def test_a_folder_of_other_files_is_left_alone(publish, tmp_path, capsys):
    (tmp_path / "site").mkdir()
    (tmp_path / "site/index.html").write_text("mine")
    assert publish("Text") == 2
    assert "did not write" in capsys.readouterr().err
    assert files_of(tmp_path / "site") == {"index.html": b"mine"}


def test_publishing_again_replaces_its_own_files_alone(publish, quickly, tmp_path):
    assert publish("First") == 0
    for name in ("CNAME", "files/notes.txt"):
        (tmp_path / "site" / name).write_text("mine")
    assert publish("Second") == 0
    files = files_of(tmp_path / "site")
    listed = {f"files/{name}" for name in json.loads(files[site.MARKER])["files"]}
    assert files.keys() == listed | {"CNAME", "files/notes.txt", "index.html", site.MARKER}
    assert [b"First" in data for name, data in files.items() if b"currentScript.content" in data[:40]] == [False]


@pytest.mark.parametrize("finished_writes", range(5))
def test_an_interrupted_run_leaves_the_earlier_site_whole(publish, quickly, tmp_path, monkeypatch, finished_writes):
    publish("First")
    earlier, replace, count = files_of(tmp_path / "site"), os.replace, iter(range(99))

    def interrupted(source, target):
        if next(count) == finished_writes:
            raise KeyboardInterrupt
        replace(source, target)

    monkeypatch.setattr(os, "replace", interrupted)
    with pytest.raises(SystemExit):
        publish("Second")
    del earlier[site.MARKER]
    assert earlier.items() <= files_of(tmp_path / "site").items()
    assert publish("Second") == 0


def test_what_a_host_or_a_file_manager_leaves_counts_as_empty(publish, quickly, tmp_path):
    theirs = dict.fromkeys(("CNAME", "Desktop.ini", "Thumbs.db", ".nojekyll"), b"theirs")
    (tmp_path / "site").mkdir()
    for name, data in theirs.items():
        (tmp_path / "site" / name).write_bytes(data)
    assert publish("Text") == 0
    assert theirs.items() < files_of(tmp_path / "site").items()


@pytest.mark.parametrize(("refusals", "status"), [(3, 0), (10**6, 2)])
def test_a_file_in_use_is_tried_again_and_then_named(publish, quickly, monkeypatch, capsys, refusals, status):
    replace, count = os.replace, iter(range(10**6))

    def in_use(source, target):
        if target.name == "index.html" and next(count) < refusals:
            raise PermissionError
        replace(source, target)

    monkeypatch.setattr(os, "replace", in_use)
    monkeypatch.setattr(folder, "_PAUSE", 0)
    assert publish("Text") == status
    assert ("index.html is in use" in capsys.readouterr().err) == bool(status)


def test_of_two_publishes_at_once_the_later_one_is_left_whole(publish, quickly, tmp_path, monkeypatch):
    second, remove = threading.Thread(target=publish, args=["Second"]), site.remove

    def overtaken(path):
        if second.ident is None:
            second.start()
            second.join(2)  # it would finish, if it were let in
        remove(path)

    publish("Second")
    whole = files_of(tmp_path / "site")
    monkeypatch.setattr(site, "remove", overtaken)
    assert publish("First") == 0
    second.join()
    assert files_of(tmp_path / "site") == whole


def test_a_plugins_scheme_is_recorded_with_its_label_as_text(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import nrcal, numpy as np\n"
        "mine = nrcal.Scheme('mine', lambda m: nrcal.Calibration(m.factors[:, 0], np.ones(len(m.drive))), '<b>Mine')\n"
    )
    (tmp_path / "1-own.md").write_text("# Own\n## Only\nset: antennas=16 users=2 trials=20 schemes=mine\nText\n")
    flags = ["site", "--lessons", ".", "--only", "own", "--plugin", "mine.py"]
    subprocess.run([sys.executable, "-m", "nrcal", "publish", *flags], cwd=tmp_path, check=True)
    texts = b"".join(files_of(tmp_path / "site").values())
    assert b"<span>&lt;b&gt;Mine</span>" in texts
    assert b"<span><b>Mine" not in texts


def test_an_idle_slider_is_refused_for_an_interactive_plot(visit):
    visit.send("save_interactive", index="0", slider="min_aclr_db", hidden=[], zoom=None)
    assert "changes nothing in this view" in visit.alerts[0]


def test_a_cancelled_upload_is_not_applied_and_the_next_request_is_answered(visit):
    before, data = set(psutil.Process().children()), b"1,2,3,4\n" * 50_000
    visit.send("piece", index=0, name="large.csv", offset=0, data=base64.b64encode(data))
    visit.send("read", what="amplifier")
    assert visit.until(lambda message: message["type"] == "working")["text"] == "Reading large.csv…"
    while not (reading := set(psutil.Process().children()) - before):
        time.sleep(0.01)
    visit.send("cancel")
    assert psutil.wait_procs(reading, 10)[1] == []
    assert json.loads(visit.download("export", what="scenario"))
    assert [message["type"] for message in visit.messages] == ["download"]
