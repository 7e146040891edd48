"""Every step of the course fits a small projector and a phone, before and after its answer."""

import pytest

from widgets.lessons.files import read_lessons

pytestmark = pytest.mark.xdist_group("course")
SIZES = ({"width": 1024, "height": 768}, {"width": 390, "height": 844})
LEAST_PLOT_HEIGHT = 150

_MISFITS = """([selectors, least]) => selectors.flatMap((selector) => {
    const element = document.querySelector(selector), box = element?.getBoundingClientRect()
    if (!box?.height) return [`${selector} is hidden`]
    const pane = element.closest("#lesson, main"), frame = pane.getBoundingClientRect(), faults = []
    const inside = box.top >= Math.max(frame.top, 0) - 1 && box.bottom <= Math.min(frame.bottom, innerHeight) + 1
        && box.left >= -1 && box.right <= innerWidth + 1
    if (!inside || pane.scrollTop || scrollY) faults.push(`${selector} needs scrolling`)
    if (element.matches(".plot") && box.height < least) faults.push(`${selector} is ${box.height} px high`)
    return faults
})"""


def _parts(names):
    fixed = {"cards": "#headline", "numbers": "#numbers", "picture": "#picture"}
    return [fixed.get(name) or f".card:has(#title-{int(name) - 1}) .plot" for name in names]


def _misfits(page, selectors):
    """The simulated markers change no size, so this waits only for the first drawing."""
    page.wait_for_selector("body:is([data-phase=simulating], [data-phase=settled])")
    found = []
    for size in sorted(SIZES, key=lambda size: size != page.viewport_size):
        page.set_viewport_size(size)
        faults = page.evaluate(_MISFITS, [["#lesson-title", "#next", *selectors], LEAST_PLOT_HEIGHT])
        below = [fault for fault in faults if fault.endswith(".plot needs scrolling")]
        if size == SIZES[1] and len(below) == 1 and sum(".plot" in one for one in selectors) == 2:
            faults.remove(below[0])  # two plots would be unreadable on a phone, so the second may lie below the first
        found += [f"{page.inner_text('#lesson-title')}, {size['width']} px wide: {fault}" for fault in faults]
    return found


def test_every_step_fits_without_scrolling(new_tab):
    lessons, _ = read_lessons()
    page, found = new_tab(f"lesson={next(iter(lessons))}", (1024, 768)).page, []
    for step in (step for lesson in lessons.values() for step in lesson.steps):
        page.wait_for_function(
            "(title) => document.getElementById('lesson-title').textContent === title", arg=step.title
        )
        controls = [f"#lesson-controls #control-{name}" for name in step.controls]
        evidence = [*controls, *_parts(step.shown), *["#numbers"] * bool(step.numbers)]
        if step.choices or step.goals:
            found += _misfits(page, ["#question", "#choices", *(evidence if step.goals else _parts(step.shown_before))])
            wrong = [number for number in range(len(step.choices)) if number != step.right]
            longest = max(wrong, key=lambda number: len(step.choices[number]), default=-1)  # the verdict repeats it
            page.dispatch_event(f"#choices [data-answer='{longest + 1}']", "click")
            evidence += ["#question", "#verdict"]
        page.wait_for_selector("#explanation p")
        found += _misfits(page, ["#explanation", *evidence])
        page.dispatch_event("#next", "click")
    assert not found, "\n".join(found)
