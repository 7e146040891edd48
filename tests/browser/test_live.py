"""A small live site, mostly from disk. `make bench ARGS=live` times the whole one."""

import shutil
import subprocess
import sys
from urllib.parse import urlencode

import numpy as np
import pytest
from matplotlib.image import imread

import nrcal
from benchmarks.harness import ROOT, files_served
from benchmarks.page import WAITS
from nrcal.model.scenario import REAL_ARRAY
from nrcal.views.frame import last_frame
from nrcal.views.table import VIEWS
from widgets.lessons.opening import state_of_link
from widgets.session.compose import frames

pytestmark = pytest.mark.xdist_group("live")
SMALL = "antennas=16&users=2&trials=20"
LESSON = """# Mine
format: 4
## A step
set: view=beams beam_antennas=8
show: 1
controls: precoder
number: Rate: {{ beam().rate }}

Look.
"""
PLUGIN = """import numpy as np
from beside import inverse
import nrcal

def solve(measured):
    if len(measured.drive) == 13:
        import js
        js.reportError(js.Error.new("out of memory"))
    return nrcal.Calibration(np.ones(len(measured.drive)), inverse(measured.factors[:, 0]))

mine = nrcal.Scheme("mine", solve)
"""
# It keeps the workers, and the frames that they send.
SPY = """
window.workers = []
window.computed = []
window.Worker = class extends Worker {
    constructor(...given) {
        super(...given)
        workers.push(this)
        this.addEventListener("message", ({data}) => data.includes?.('"cards"') && computed.push(JSON.parse(data)))
    }
}"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    own, folder = tmp_path_factory.mktemp("own"), tmp_path_factory.mktemp("a host") / "live"
    for name, text in (("mine.md", LESSON), ("mine.py", PLUGIN), ("beside.py", "def inverse(x): return 1 / x")):
        (own / name).write_text(text, encoding="utf-8")
    flags = ["--live", "--lessons", own, "--only", "mine", "--plugin", own / "mine.py"]
    subprocess.run([sys.executable, "-m", "nrcal", "publish", folder, *flags], cwd=ROOT, check=True)
    return folder


@pytest.fixture
def page(browser, site):
    page, faults = browser.new_page(viewport={"width": 1366, "height": 768}), []
    page.set_default_timeout(120_000)
    page.add_init_script(SPY)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on(
        "request", lambda one: "/live" in one.url or one.url.startswith(("data:", "blob:")) or faults.append(one.url)
    )
    yield page
    page.close()
    assert [fault for fault in faults if "out of memory" not in fault] == []


def settled(page):
    page.wait_for_selector("body[data-model=live][data-phase=settled]")
    return page


def opened(page, site, query):
    page.goto(f"{(site / 'index.html').as_uri()}?{query}")
    return settled(page)


def visit(page, query):
    """Without a new worker."""
    page.evaluate(
        "(query) => { history.pushState(null, '', query); dispatchEvent(new Event('popstate')) }", f"?{query}"
    )
    return settled(page)


def card(page, scheme="linear_rc"):
    return page.inner_text(f"[data-scheme={scheme}] b")


def rate(**values):
    return f"{nrcal.evaluate(nrcal.Scenario(**values), 'linear_rc').rate:.2f}"


def numbers_in(value):
    if isinstance(value, dict | list | tuple):
        return [one for part in (value.values() if isinstance(value, dict) else value) for one in numbers_in(part)]
    return [] if isinstance(value, str) else [np.nan if value is None else value]


def test_every_view_has_the_librarys_numbers_at_random_settings(page, site):
    random = np.random.default_rng(35)
    opened(page, site, SMALL)
    for place, view in enumerate([*(name for name in VIEWS if name != "array"), "predistortion"]):
        values = {"antennas": random.integers(12, 25), "users": random.integers(2, 5), "seed": random.integers(10**6)}
        values |= {"ibo_db": random.uniform(2, 9), "delta2": random.uniform(0, 0.1), "snr_db": random.uniform(10, 35)}
        values |= (REAL_ARRAY, {"path_compensation": 0.5, "pilot_us": 36, "drift_rate": 1}, {})[place % 3]
        values |= {"view": view, "trials": 20, "map_size": 3, "figure": 4}
        visit(page, urlencode(values))
        expected = last_frame(frames(state_of_link((name, str(one)) for name, one in values.items())[0])).message
        found = page.evaluate("computed.at(-1)")
        assert (page.inner_text("#alert").strip(), found["view"]) == ("", expected["view"])
        ours, theirs = (numbers_in([one["layers"] for one in frame["cards"]]) for frame in (found, expected))
        assert len(theirs) > 20, view
        np.testing.assert_allclose(ours, theirs, rtol=2e-3, atol=5e-3, err_msg=view)


def test_it_opens_on_recorded_frames_and_takes_over_without_a_rough_frame(page, site):
    page.goto((site / "index.html").as_uri())
    page.wait_for_selector("body[data-phase=settled] #loading:visible")
    recorded = page.inner_text("#headline")
    page.evaluate("""() => {
        const look = () => window.flickered ||= /simulating/.test(headline.textContent)
        new MutationObserver(look).observe(headline, {childList: true})
    }""")
    page.wait_for_selector("body[data-heap]")
    assert (page.inner_text("#headline"), page.evaluate("window.flickered ?? false")) == (recorded, False)
    assert card(page) == rate()


def test_a_link_shows_no_recorded_numbers_and_moves_made_while_loading_are_kept(page, site):
    page.goto(f"{(site / 'index.html').as_uri()}?{SMALL}")
    page.wait_for_selector("#loading b:visible")
    page.fill("#ibo_db", "8")
    assert (page.inner_text("#headline"), page.locator(".card:visible").count()) == ("", 0)
    assert card(settled(page)) == rate(antennas=16, users=2, ibo_db=8)


def test_plugins_lessons_pins_and_files_work(page, site, tmp_path):
    opened(page, site, f"{SMALL}&schemes=linear_rc,mine&pinned=antennas:16,users:2,ibo_db:2")
    assert abs(float(card(page, "mine")) - float(card(page))) < 0.5
    assert "from 2 dB to 5 dB" in page.inner_text("#pinned")
    saved = {}
    for name, menu, button in (
        ("scenario", "#share", "[data-action=export][data-what=scenario]"),
        ("snippet", "#share", "[data-what=snippet]"),
        ("csv", ".card", "[data-kind=csv]"),
        ("png", ".card", "[data-action=save_picture]"),
    ):
        page.click(f"{menu} summary")
        with page.expect_download() as pending:
            page.click(button)
        saved[name] = pending.value.path()
    assert nrcal.load_scenario(saved["scenario"]).antennas == 16
    assert ("nrcal.view(" in saved["snippet"].read_text(), b"Linear RC,refined" in saved["csv"].read_bytes()) == (
        True,
        True,
    )
    below_the_legend = imread(saved["png"], "png")[200:, :, :3]
    assert (np.abs(below_the_legend - [0.53, 0.13, 0.33]).max(axis=2) < 0.03).sum() > 100  # the plugin's curve
    nrcal.save_scenario(nrcal.Scenario(antennas=12, users=3, trials=20), tmp_path / "own.json")
    page.set_input_files("[data-upload=scenario]", tmp_path / "own.json")
    page.wait_for_function("document.querySelector('#antennas').value === '12'")
    assert card(settled(page)) == rate(antennas=12, users=3)
    visit(page, "lesson=mine&step=1&precoder=mr&ibo_db=3.3")
    assert "Look." in page.inner_text("#explanation")
    assert "Mozilla Public License" in (site / page.get_attribute("#about-site a", "href")).read_text(encoding="utf-8")


def test_a_dead_worker_restarts_with_the_settings_and_waits_if_they_kill_it_again(page, site):
    opened(page, site, f"{SMALL}&schemes=linear_rc,mine").fill("#ibo_db", "7")
    settled(page).fill("#antennas", "13")
    page.wait_for_selector("#alert:has-text('stopped twice')")
    page.fill("#antennas", "14")
    assert card(settled(page)) == rate(antennas=14, users=2, ibo_db=7)
    assert page.evaluate("workers.length") == 3


def test_without_its_model_it_says_why_and_the_recorded_course_works(page, site, tmp_path):
    broken = shutil.copytree(site, tmp_path / "live")
    max((broken / "files").glob("?" * 16 + ".js"), key=lambda path: path.stat().st_size).unlink()
    page.goto((broken / "index.html").as_uri())
    page.click("body[data-model=failed] .lessons button")
    page.wait_for_selector("#explanation:has-text('Look.')")
    assert "did not load" in page.inner_text("#no-model")


def test_it_runs_in_an_iframe_under_a_sub_path_and_a_learning_platforms_policy(page, site):
    def with_policy(route):
        answer = route.fetch()
        policy = {"Content-Security-Policy": "script-src 'self' 'unsafe-eval' 'unsafe-inline'"}
        route.fulfill(response=answer, headers=answer.headers | policy)

    with files_served(site) as url:
        page.route(f"{url}**", with_policy)
        page.route(f"{url}host", lambda route: route.fulfill(content_type="text/html", body=frame))
        frame = f'<iframe src="{url}index.html?{SMALL}" width="1200" height="700"></iframe>'
        page.goto(f"{url}host")
        assert card(settled(page.frames[1])) == rate(antennas=16, users=2)


def test_it_runs_in_firefox_from_disk_and_from_a_server(firefox, site):
    script = f"""(async () => {{ {WAITS}
        await until(() => document.body.dataset.model && document.body.dataset.phase === "settled")
        const rate = document.querySelector("[data-scheme=linear_rc] b")
        return JSON.stringify([document.body.dataset.model, rate?.textContent])
    }})()"""
    with files_served(site) as url:
        visits = [(f"{start}?{SMALL}", (1366, 768), script) for start in ((site / "index.html").as_uri(), url)]
        assert firefox(visits) == [["live", rate(antennas=16, users=2)]] * 2


def run_code(page, code):
    page.fill("#lab textarea", code)
    page.press("#lab textarea", "Control+Enter")
    page.wait_for_selector("[data-action=stop]:disabled")
    return page.inner_text("#lab-feedback")


def test_the_lab_checks_by_keyboard_stops_a_loop_and_keeps_the_code(page, site):
    opened(page, site, f"{SMALL}&view=lab").fill("#lab-student", "Zoë 17")
    assert "line 1" in run_code(page, "def pair(:")
    assert "line 2: return sent / nothing" in run_code(page, "def pair(sent, received):\n    return sent / nothing")
    inverted = nrcal.Lab("Zoë 17").check("pair", lambda sent, received: received / sent)
    assert run_code(page, "def pair(sent, received): return received / sent") == inverted.message
    page.fill("#lab textarea", "")
    page.keyboard.type("def pair(sent, received):\nprint('<b>', 1)\nreturn sent / received")
    page.keyboard.press("Escape")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    page.wait_for_selector("#lab-feedback.right")
    assert (page.inner_text("#lab-printed"), page.locator(".card:visible").count()) == ("<b> 1\n", 1)
    page.click("[data-task=reference]")
    page.fill("#lab textarea", loop := "print('begun')\nwhile True: pass")
    page.click("[data-action=run]")
    page.wait_for_selector("#lab-printed:has-text('begun')")
    page.click("[data-action=stop]")
    page.wait_for_selector("#lab-feedback:has-text('stopped')")
    assert "antennas=16" in settled(page).url
    page.reload()
    assert settled(page).input_value("#lab textarea") == loop  # it is back, and has not been run
    with page.expect_download() as pending:
        page.click("[data-action=download_lab]")
    handed_in = pending.value.path().read_text(encoding="utf-8")
    assert ('student = "Zoë 17"' in handed_in, "    return sent / received" in handed_in) == (True, True)
    assert page.inner_text("[data-task=pair]").endswith("✓")


def test_a_students_scheme_joins_every_view_and_follows_the_sliders(page, site):
    code = (
        "import numpy as np, nrcal\ndef solve(m): return nrcal.Calibration(m.factors[:, 0], np.full(len(m.drive), {}))"
    )

    def expected(scale, **values):
        exec(code.format(scale), names := {})
        scenario = nrcal.Scenario(antennas=16, users=2, **values)
        return f"{nrcal.evaluate(scenario, nrcal.Scheme('own', names['solve'])).rate:.2f}"

    opened(page, site, f"{SMALL}&view=lab").click("[data-task=solve]")
    assert "line 2" in run_code(page, code.format("1 / 0"))
    for scale in (0.5, 0.9):
        assert f"gets {expected(scale)} bit/s/Hz" in run_code(page, code.format(scale))
    page.set_viewport_size({"width": 390, "height": 700})
    page.wait_for_function("document.documentElement.scrollWidth === 390")
    page.set_viewport_size({"width": 1366, "height": 768})
    page.click("#lab-see")
    settled(page).fill("#ibo_db", "2")
    assert card(settled(page), "your_scheme") == expected(0.9, ibo_db=2)
    assert "solve" not in page.url
    page.click("[data-go=damage]")
    assert "Your scheme" in settled(page).inner_text("#legend")
    page.reload()
    assert "press Run" in settled(page).inner_text("#notes")
