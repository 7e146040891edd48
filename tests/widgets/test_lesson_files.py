"""Lesson files as people type and save them."""

import re
import textwrap

import pytest

from widgets.lessons import files
from widgets.lessons.reader import read_lesson

BUNDLED = sorted(files.FOLDER.glob("*.md"))


@pytest.fixture
def read(tmp_path):
    def run(text, encoding="utf-8"):
        (tmp_path / "1-own.md").write_bytes(text.encode(encoding))
        return read_lesson(tmp_path / "1-own.md")

    return run


def test_a_tab_on_the_format_line(data):
    lesson = read_lesson(data / "measurements/1-format-tab.md")
    assert (lesson.version, len(lesson.steps[0].choices), lesson.doubts) == (2, 2, [])


@pytest.mark.parametrize(
    "line", [" format: 2", "format:\xa02\xa0", "Format : 2", "format = 2", 'format: "2"', "format: 2.0"]
)
def test_other_spellings_of_the_format_line(read, line):
    lesson = read(f"# Own\n{line}\nSummary.\n## Step\nchoice: A\nanswer: B\n")
    assert (lesson.version, lesson.summary, lesson.steps[0].right) == (2, "Summary.", 1)


@pytest.mark.parametrize(
    ("head", "lines", "needed"), [("", "choice: A\nanswer: B", 2), ("format: 2", "number: R: 1", 3)]
)
def test_fields_of_a_later_format_are_pointed_out(read, head, lines, needed):
    assert f"“format: {needed}”" in read(f"# Own\n{head}\n## Step\n{lines}\n").doubts[0]


@pytest.mark.parametrize("width", [47, 80])
@pytest.mark.parametrize("path", BUNDLED, ids=lambda path: path.stem)
def test_wrapped_questions_and_settings_read_the_same(read, path, width):
    def wrapped(line):
        return textwrap.fill(line[0], width, break_long_words=False, break_on_hyphens=False)

    text = path.read_text(encoding="utf-8")
    lesson = read(text)
    assert read(re.sub(r"^(ask|set|then|choice|answer): .*", wrapped, text, flags=re.MULTILINE)) == lesson
    assert lesson.doubts == []


@pytest.mark.parametrize(
    ("lines", "question"),
    [
        ("ask: Why?\nBecause.\ncheck: true", "Why?"),
        ("ask: Why?\nBecause. Or not?", "Why?"),
        ("ask: Predict the rate.\nBecause.", "Predict the rate."),
        ("set: users=3\nBecause.", ""),
        ("check: rate(argos) >\n1\nBecause.", ""),
    ],
)
def test_an_explanation_right_under_a_field_stays_one(read, lines, question):
    (step,) = read(f"# Own\n## Step\n{lines}\n").steps
    assert (step.question, step.explanation[:8]) == (question, "Because.")


def test_other_code_pages_are_not_garbled_in_silence(read, data):
    with pytest.raises(ValueError, match=r"2-cp1251\.md: .* UTF-8"):
        read_lesson(data / "measurements/2-cp1251.md")
    western = read("# Größe\n## Étape\nText", "cp1252")
    assert (western.title, "UTF-8" in western.doubts[0]) == ("Größe", True)
    assert "UTF-8" in read("# Błąd\n## Krok\nText", "cp1250").doubts[0]
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        lesson = read("# Сравните\n## Шаг\nText", encoding)
        assert (lesson.title, lesson.doubts) == ("Сравните", [])


def test_hidden_files_are_no_lessons(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "FOLDER", tmp_path)
    (tmp_path / "1-own.md").write_text("# Own\n## Step\nText")
    (tmp_path / "._1-own.md").write_bytes(b"\x00\x05\x16\x07\x00\x02\x00\x00Mac OS X")
    lessons, faults = files.read_lessons()
    assert (list(lessons), faults) == (["own"], [])
