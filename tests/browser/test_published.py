"""A published course of a few lessons. `make bench ARGS=site` walks the whole one."""

import subprocess
import sys

import pytest

import nrcal
from benchmarks.harness import ROOT, files_served
from benchmarks.site import SIZES, WALK, faults_of_walk, walk_in_chromium

pytestmark = pytest.mark.xdist_group("published")
_OWN = """# Mine </script><img src=x onerror=alert(1)>
format: 3
## A <b>bold</b> title
set: view=beams beam_antennas=8
ask: Where is the null, given $x^2$? See ![outside](http://127.0.0.1:9/a.png) too.
choice: Nowhere
answer: At user 2
before: 1
show: 1
controls: precoder
number: <i>Rate</i>: {{ beam().rate }}

Because </script> is text.

## Enough power
set: view=overview antennas=16 users=2 trials=20 snr_db=0 schemes=linear_rc
ask: Reach a rate of 4.
goal: rate(linear_rc) > 4
solution: snr_db=25
show: cards 1
controls: snr_db
number: Rate: {{ rate(linear_rc) }}

That is enough.

## Pick
set: view=pilots
show: 1
controls: pilot_second
number: Ratio: {{ polar(panel().ratio) }}
review: yes

Pick one.
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    lessons, folder = tmp_path_factory.mktemp("lessons"), tmp_path_factory.mktemp("a host") / "my-course"
    (lessons / "1-mine.md").write_text(_OWN, encoding="utf-8")
    flags = ["--lessons", lessons, "--only", "mine,beams"]
    subprocess.run([sys.executable, "-m", "nrcal", "publish", folder, *flags], cwd=ROOT, check=True)
    with files_served(folder) as url, pytest.MonkeyPatch.context() as patch:
        patch.setenv("NRCAL_LESSONS", str(lessons))
        yield {"disk": (folder / "index.html").as_uri(), "server": url}


@pytest.fixture
def page(browser):
    page, faults = browser.new_page(viewport={"width": 1366, "height": 768}), []
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: faults.append(dialog.message))
    page.on("requestfailed", lambda request: request.failure == "csp" or faults.append(request.url))
    yield page
    page.close()
    assert faults == []


def settled(page, url=None):
    if url:
        page.goto(url)
    page.wait_for_selector("body[data-phase=settled]")
    return page


@pytest.mark.parametrize(("source", "size"), [("disk", SIZES[0]), ("server", SIZES[1])])
def test_every_step_shows_the_librarys_numbers_in_chromium(browser, site, source, size):
    walk = walk_in_chromium(browser, site[source], size)
    assert (len(walk["steps"]), faults_of_walk(walk)) == (6, [])


def test_every_step_shows_the_librarys_numbers_in_firefox(firefox, site):
    for walk in firefox([(site["disk"], SIZES[1], WALK), (site["server"], SIZES[0], WALK)]):
        assert (len(walk["steps"]), faults_of_walk(walk)) == (6, [])


def test_a_slider_snaps_to_a_position_whose_result_it_shows(page, site):
    settled(page, f"{site['disk']}?lesson=mine&step=2")
    page.fill("#snr_db", "13")
    assert page.input_value("#snr_db") == page.input_value("#text-snr_db") == "12"
    page.press("#snr_db", "ArrowRight")
    rate = nrcal.evaluate(nrcal.Scenario(antennas=16, users=2, snr_db=14), "linear_rc").rate
    assert settled(page).inner_text("[data-scheme=linear_rc] b") == f"{rate:.2f}"
    assert "simulated" in page.text_content("[data-scheme=linear_rc]")
    page.fill("#text-snr_db", "99")
    page.press("#text-snr_db", "Enter")
    assert settled(page).input_value("#text-snr_db") == "40"
    assert "You have reached the goal" in page.inner_text("#verdict")


def test_one_user_is_dragged_and_antennas_are_picked(page, site):
    user = settled(page, f"{site['disk']}?lesson=mine").locator(".handle:not(.fixed)")
    box = user.bounding_box()
    page.mouse.move(box["x"] + 22, box["y"] + 22)
    page.mouse.down()
    page.mouse.move(box["x"] + 93, box["y"] + 40)
    page.mouse.up()
    angle = user.get_attribute("aria-valuenow")
    assert (int(angle) % 5, int(angle) > 10, f"%2C{angle}%2C" in settled(page).url) == (0, True, True)
    user.press("ArrowLeft")
    assert int(user.get_attribute("aria-valuenow")) == int(angle) - 5
    before = settled(page, f"{site['disk']}?lesson=mine&step=3").inner_text("#numbers b")
    page.click(".spot >> nth=6")
    assert "pilot_second=7" in settled(page).url
    assert page.inner_text("#numbers b") != before


@pytest.mark.parametrize("source", ["disk", "server"])
def test_links_back_and_reload(page, site, source):
    settled(page, f"{site[source]}?lesson=reciprocity&step=2").click("#choices [data-answer='3']")
    settled(page).fill("#theta_deg", "90")
    numbers = settled(page).inner_text("#numbers")
    page.reload()
    assert (settled(page).inner_text("#numbers"), page.input_value("#theta_deg")) == (numbers, "90")
    page.click("#next")
    settled(page).go_back()
    page.wait_for_selector("#lesson-place >> text=Step 2")
    assert settled(page).inner_text("#numbers") == numbers
    settled(page, f"{site[source]}?lesson=absent")
    assert "no step 1 in a lesson “absent”" in page.inner_text("#alert")
    assert "1 done" in page.inner_text(".lessons")


def test_text_stays_text_and_what_needs_a_server_is_absent(page, site):
    settled(page, site["disk"])
    assert "Mine </script><img" in page.inner_text(".lessons")
    assert "nrcal serve" in page.inner_text("#full-dashboard")
    assert page.locator("button:visible").all_inner_texts()[:2] == ["Lessons", "Glossary"]
    assert page.locator("#share, .card .menu, dialog, :is(input, select):visible").count() == 0
    settled(page, f"{site['disk']}?lesson=mine&answer=2").wait_for_selector("#question .math svg")
    assert page.inner_text("#lesson-title") == "A <b>bold</b> title"
    assert "<i>Rate</i>" in page.inner_text("#numbers")
    assert "Drag" not in page.inner_text(".caption >> nth=0")
    page.click("header [data-go=glossary]")
    assert settled(page).is_visible("#prose table >> nth=0")


def test_it_fits_an_iframe_of_a_learning_platform(page, site):
    page.goto(f"{site['server']}files/")
    page.set_content(f'<iframe src="{site["server"]}?lesson=beams&step=2&answer=1" width="800" height="500"></iframe>')
    frame = page.frame_locator("iframe")
    frame.locator("body[data-phase=settled]").wait_for()
    for part in ("#numbers", ".card .plot >> nth=0", "#theta_deg"):
        box = frame.locator(part).bounding_box()
        assert box["x"] + box["width"] <= 810
        assert box["y"] + box["height"] <= 510, part


def test_a_recorded_plot_fills_the_window(page, site):
    settled(page, f"{site['server']}?lesson=beams&step=2&answer=1").click("[data-action=enlarge] >> nth=0")
    assert page.locator(".enlarged").bounding_box()["width"] == page.viewport_size["width"]
    page.keyboard.press("Escape")
    assert page.is_visible("#theta_deg")


def under_policy(page, sources):
    policy = {"Content-Security-Policy": f"script-src {sources}"}
    page.route(lambda url: "/files/" not in url, lambda route: route.fulfill(response=route.fetch(), headers=policy))


def test_it_runs_under_the_script_policy_of_a_learning_platform(page, site):
    under_policy(page, "'self' 'unsafe-eval' 'unsafe-inline'")
    page.add_init_script("window.refused = []; onsecuritypolicyviolation = (event) => refused.push(event.blockedURI)")
    settled(page, f"{site['server']}?lesson=beams&step=2&answer=1")
    before = page.inner_text("#numbers")
    page.fill("#theta_deg", "90")
    assert settled(page).inner_text("#numbers") != before
    page.hover(".card .plot >> nth=0", force=True)
    assert (page.evaluate("refused"), page.locator("#no-start").count()) == ([], 0)
    settled(page, f"{site['server']}?lesson=mine&answer=2").wait_for_selector("#question .math svg")


@pytest.mark.parametrize(
    ("cause", "words"),
    [
        ("alone", "unpack all of it"),
        ("no files", "the folder “files” is missing"),
        ("old", "too old"),
        ("'self'", "needs JavaScript"),
        ("'self' 'unsafe-inline'", "must allow 'unsafe-eval'"),
    ],
)
def test_a_page_that_cannot_start_says_why(browser, site, tmp_path, cause, words):
    with browser.new_page() as page:
        url = site["server"]
        if cause == "alone":
            (tmp_path / "index.html").write_bytes(page.request.get(url).body())
            url = (tmp_path / "index.html").as_uri()
        elif cause == "no files":
            page.route("**/files/*", lambda route: route.fulfill(status=404))
        elif cause == "old":
            page.add_init_script("delete CSS.supports")
        else:
            under_policy(page, cause)
        page.goto(url)
        assert page.is_visible("#no-start")
        assert words in page.inner_text("#no-start")


def test_an_interactive_plot_opens_offline_and_follows_its_slider(new_tab, page, tmp_path):
    tab = new_tab("antennas=32&users=4&trials=20&schemes=linear_rc,linear_csi")
    tab.page.click(".legend button:has-text('Linear CSI')")
    tab.page.click(".card summary >> nth=0")
    tab.page.click("[data-action=choose_slider] >> nth=0")
    assert "Rapp smoothness" in tab.page.inner_text("#interactive select")
    assert "ACLR limit" not in tab.page.inner_text("#interactive select")
    file = tmp_path / "plot.html"
    file.write_bytes(tab.download("[data-action=save_interactive]").read_bytes())
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    settled(page, file.as_uri()).fill("#ibo_db", "12")
    assert "Input back-off 12 dB" in settled(page).inner_text("#explanation").replace("\xa0", " ")
    tab.page, served = page, tab.page
    lines = tab.plotted(0, "lines")
    tab.page = served
    assert lines["label"] == ["Ideal hardware", "Linear RC"]
    rate = nrcal.evaluate(nrcal.Scenario(antennas=32, users=4, ibo_db=12), "linear_rc").rate
    assert lines["ys"][1][lines["xs"][1].index(30)] == pytest.approx(rate, rel=1e-5)
    assert [url for url in requests if not url.startswith("data:")] == [file.as_uri()]
