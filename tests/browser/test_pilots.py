import pytest

pytestmark = pytest.mark.xdist_group("course")


def _centre(tab, number):
    box = tab.page.locator(".spot").nth(number - 1).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def _picks(tab):
    return [int(text) for text in tab.settle().page.locator(".pick").all_inner_texts()]


def _division(tab):
    """The two measurements and their ratio, as printed."""
    return tab.settle().page.locator(".card").nth(2).locator("b.printed").all_inner_texts()


def test_antennas_are_picked_by_mouse_and_keyboard_and_the_air_cancels(new_tab):
    tab = new_tab("view=pilots&pilot_snr_db=60")
    page = tab.page
    page.mouse.click(*_centre(tab, 3))
    assert _picks(tab) == [1, 3]
    page.mouse.move(*_centre(tab, 1))
    page.mouse.down()
    page.mouse.move(*_centre(tab, 6), steps=4)
    page.mouse.up()
    assert _picks(tab) == [6, 3]
    for key in ("ArrowUp", "ArrowUp", "ArrowRight"):  # it stops at the edge, and jumps over the other pick
        page.keyboard.press(key)
    assert _picks(tab) == [4, 3]
    before = _division(tab)
    after = _division(tab.click("[data-action=change_air]"))
    assert [old == new for old, new in zip(before, after, strict=True)] == [False, False, True]
    assert "pilot_first=4&pilot_second=3&pilot_air=2" in page.url
    tab.click("[name=pilot_stage][value=reference]")
    assert page.inner_text("#title-0") == "Antenna 4 is the reference"
    assert _picks(tab.click("[data-action=reset]")) == [1, 10]
    tab.click("header [data-go=beams]")
    assert page.locator(":is(.pick, .spot, .printed):visible").count() == 0


def test_a_finger_picks_and_drags_on_a_phone(new_tab):
    tab = new_tab("view=pilots&pilot_second=1", size=(390, 844))
    assert _picks(tab) == [1, 2]  # the frame has the last word
    session = tab.page.context.new_cdp_session(tab.page)

    def touch(*numbers):
        for index, (x, y) in enumerate(_centre(tab, number) for number in numbers):
            kind = "touchMove" if index else "touchStart"
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
        session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    touch(16)
    tab.page.wait_for_selector("#title-0:has-text('1 and 16')")
    touch(16, 12, 8)
    tab.page.wait_for_selector("#title-0:has-text('1 and 8')")
    assert _picks(tab) == [1, 8]
    assert tab.page.evaluate("scrollY") == 0
