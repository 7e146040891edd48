"""Every plot has room and can be read, in every view and every step of the course."""

from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe

from widgets.display.navigation import VIEWS
from widgets.lessons.files import read_lessons

pytestmark = pytest.mark.xdist_group("course")
SMALL = "antennas=32&users=4&trials=40"
LAPTOP, PHONE, PROJECTOR, TABLET, LARGE = (1366, 768), (390, 700), (1024, 768), (820, 1180), (1920, 1080)
LEAST_HEIGHT = 150
_MISFITS = Path(__file__).with_name("misfits.js").read_text(encoding="utf-8")


def _misfits(page, in_sight=()):
    return page.evaluate(_MISFITS, {"inSight": list(in_sight), "least": LEAST_HEIGHT})


def _parts(names):
    fixed = {"cards": "#headline", "numbers": "#numbers", "picture": "#picture"}
    return [fixed.get(name) or f".card:has(#title-{int(name) - 1}) .plot" for name in names]


def _views(new_tab):
    """Each place, and for each size of the window, what must be in sight."""
    tab = new_tab(f"{SMALL}&map_size=3&figure=4")
    for view in VIEWS:
        tab.page.locator(f"[data-go={view}]").last.dispatch_event("click")
        opening = ["#intro", "#headline", *_parts("123")] * (view == "overview")
        yield tab.settle().page, view, {LAPTOP: opening, PHONE: [], TABLET: [], LARGE: opening}


def _steps(new_tab):
    def sizes(words, controls, parts):
        """On a phone the words scroll beneath the controls, and a plot may lie below another or a picture."""
        always = ["#lesson-title", "#next", *controls]
        plots = [one for one in parts if ".plot" in one or one == "#picture"]
        everything = [*always, *words, *parts]
        return {LAPTOP: everything, PROJECTOR: everything, PHONE: [*always, *(parts if len(plots) < 2 else ())]}

    lessons, _ = read_lessons()
    page = new_tab(f"lesson={next(iter(lessons))}").page
    for step in (step for lesson in lessons.values() for step in lesson.steps):
        page.wait_for_function(
            "(title) => document.getElementById('lesson-title').textContent === title", arg=step.title
        )
        controls = [f"#lesson-controls #control-{name}" for name in step.controls]
        words, parts = ["#explanation"], [*_parts(step.shown), *["#numbers"] * bool(step.numbers)]
        if step.choices or step.goals:
            before = (controls, parts) if step.goals else ([], _parts(step.shown_before))
            yield page, f"{step.title} (asked)", sizes(["#question", "#choices"], *before)
            wrong = [number for number in range(len(step.choices)) if number != step.right]
            longest = max(wrong, key=lambda number: len(step.choices[number]), default=-1)  # the verdict repeats it
            page.dispatch_event(f"#choices [data-answer='{longest + 1}']", "click")
            words += ["#question", "#verdict"]
        page.wait_for_selector("#explanation p")
        yield page, step.title, sizes(words, controls, parts)
        page.dispatch_event("#next", "click")


@pytest.mark.parametrize("walk", [_views, _steps], ids=["views", "steps"])
def test_every_plot_has_room_and_nothing_covers_a_label(new_tab, walk):
    found = []
    for page, place, sizes in walk(new_tab):
        # A step is judged at its first drawing, as its simulation would take minutes in all.
        page.wait_for_selector("body:is([data-phase=simulating], [data-phase=settled])")
        for width, height in sorted(sizes, key=lambda size: size[0] != page.viewport_size["width"]):
            page.set_viewport_size({"width": width, "height": height})
            faults = _misfits(page, sizes[width, height])
            if walk is _views and (width, height) in (LAPTOP, PHONE):
                violations = Axe().run(page, context={"exclude": [".plot > *"]}).response["violations"]
                faults += [f"{one['id']} at {one['nodes'][0]['html']}" for one in violations]
            found += [f"{place}, {width} px wide: {fault}" for fault in faults]
    assert not found, "\n".join(found)


def test_an_enlarged_plot_fills_the_window_and_follows_the_state(new_tab):
    tab, size = new_tab(), "[plot.inner_width, plot.below[0].major_label_text_font_size]"
    page, small, before = tab.page, tab.figure(1, size), tab.plotted(1, "lines")["ys"]
    page.locator("[data-action=enlarge]").nth(1).press("Enter")
    assert _misfits(page) == []
    width, type_size = tab.figure(1, size)
    assert width > 1100
    assert float(type_size.removesuffix("px")) > 20
    assert min(tab.plotted(1, "lines")["line_width"]) > 3
    page.select_option("#quick select", "theta_deg")
    page.fill("#quick input", "60")
    assert tab.settle().plotted(1, "lines")["ys"] != before
    page.keyboard.press("Escape")
    assert _misfits(page) == []
    assert tab.figure(1, size) == small
    assert page.evaluate("document.activeElement.ariaLabel") == "Enlarge"


def test_a_view_has_one_legend_and_one_line_of_cards(new_tab):
    tab = new_tab(f"{SMALL}&view=damage")
    page = tab.page
    page.locator(".legend button:visible", has_text="Polynomial NRC").click()  # there is only one
    for plot in range(4):
        assert "Polynomial NRC" not in tab.plotted(plot, "dots")["label"]
    assert "Uncalibrated" in tab.plotted(0, "dots")["label"]
    assert page.locator("#rates").bounding_box()["height"] < 32
    page.click("[data-action=unfold]")
    assert page.inner_text("#headline").count("worst user") == page.locator("#headline li").count()


def test_a_refusal_reads_as_one_sentence(new_tab):
    page = new_tab("antennas=32&users=40&trials=20&view=spectrum").page
    assert page.locator(".refusal").bounding_box()["height"] < 60
