"""The student's record and the keyboard's focus, in two published courses on one host."""

import json
import shutil
import subprocess
import sys

import pytest

from benchmarks.harness import ROOT, files_served

pytestmark = pytest.mark.xdist_group("record")
_STEP = "set: view=beams beam_antennas=8\nshow: 1"
_LESSON = rf"""# Mine
format: 4
## First
{_STEP}
ask: Is it $10^{{{{-3}}}}$, $\href{{javascript:alert(1)}}{{x}}$ or $\href{{https://example.org/}}{{y}}$?
choice: - 3 dB
answer: > 5 dB
## Second
{_STEP}
ask: Choose maximum ratio.
goal: precoder == "mr"
solution: precoder=mr
controls: precoder
## Last
{_STEP}
review: yes
"""


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    lessons, root = tmp_path_factory.mktemp("lessons"), tmp_path_factory.mktemp("host") / "courses"
    (lessons / "1-mine.md").write_text(_LESSON, encoding="utf-8")
    flags = ["--lessons", lessons, "--only", "mine"]
    subprocess.run([sys.executable, "-m", "nrcal", "publish", root / "a", *flags], cwd=ROOT, check=True)
    shutil.copytree(root / "a", root / "b")
    with files_served(root) as url:
        yield url.removesuffix("index.html").rstrip("/")


class Student:
    def __init__(self, page, host):
        self.page, self.host = page, host

    def settle(self):
        self.page.wait_for_selector("body[data-phase=settled]")
        return self

    def open(self, query, course="a/index.html"):
        self.page.goto(f"{self.host}/{course}?{query}")
        return self.settle()

    def press(self, *selectors):
        for selector in selectors:
            self.page.press(selector, "Enter")
            self.settle()
        return self

    def missed(self, course="a/index.html"):
        return self.open("lesson=mine&step=3", course).page.locator("#review button").all_inner_texts()

    def done(self, course="a/index.html"):
        return self.open("view=lessons", course).page.text_content(".done")

    def focus(self):
        return self.page.evaluate("document.activeElement.id")


@pytest.fixture
def student(browser, host):
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    yield Student(page, host).open("lesson=mine")
    page.close()


WRONG, RIGHT = "[data-answer='1']", "[data-answer='2']"


def test_a_right_answer_stays_right(student):
    student.press(WRONG, "#next", "#back", RIGHT, "#next", "#back", "#pass", "#next", "#back", "#next")
    for _ in range(7):
        student.page.go_back()
        student.settle()
    student.page.wait_for_selector("#verdict >> text=You chose")
    assert student.missed() == []


def test_what_is_passed_is_missed(student):
    assert student.press("#next", "#next").missed() == ["First", "Second"]
    assert student.done() == "✓ Done"


def test_an_answer_in_a_link_is_not_the_students(student):
    assert student.open("lesson=mine&answer=2").open("lesson=mine&step=2&precoder=mr").done() == ""


def test_each_course_has_its_own_record(student):
    student.press(RIGHT)
    assert [student.done(course) for course in ("a/index.html", "a/", "b/")] == ["1 done", "1 done", ""]


def test_a_record_of_an_earlier_release_is_kept(student):
    steps = [("mine", 1, "First"), ("another-course", 1, "Foreign")]
    record = json.dumps([{"lesson": name, "step": step, "title": title, "missed": True} for name, step, title in steps])
    student.page.evaluate("(record) => localStorage.setItem('nrcal-progress-1', record)", record)
    assert (student.done(), student.missed()) == ("1 done", ["First"])
    student.open("view=lessons").press("#forget")
    assert student.focus() == "main"
    assert (student.done(), student.done("b/")) == ("", "1 done")


def test_the_focus_outlives_its_button(student):
    assert student.press("#next", "#pass").focus() == "verdict"
    assert student.press("#lesson >> text=Leave").focus() == "main"
    assert student.missed() == ["First", "Second"]


def test_signs_stay_and_a_formula_links_to_web_pages_alone(student):
    page = student.page
    assert page.locator("#choices button").all_inner_texts()[:2] == ["- 3 dB", "> 5 dB"]
    page.wait_for_selector("#question .math:nth-of-type(3) svg")
    links = page.eval_on_selector_all("#question a", "(links) => links.map((link) => link.href.baseVal)")
    assert links == ["", "https://example.org/"]
