import pytest

pytestmark = pytest.mark.xdist_group("course")


def _centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_users_move_by_mouse_and_keyboard_and_travel_in_the_link(new_tab):
    tab = new_tab("view=beams")
    page, before = tab.page, tab.plotted(0, "areas")
    second = page.locator(".handle").nth(1)
    page.mouse.move(*_centre(second))
    page.mouse.down()
    page.mouse.move(_centre(page.locator(".handles").first)[0], _centre(second)[1], steps=4)
    page.mouse.up()
    tab.settle()
    assert second.get_attribute("aria-valuenow") == "0"
    assert tab.plotted(0, "areas") != before
    second.press("ArrowLeft")
    tab.settle().click("[data-action=remove_user]").click("[name=beam_scheme][value=linear_csi]")
    assert "directions=-25,-1" in page.url
    again = new_tab(page.url.partition("?")[2])
    assert again.page.locator(".receives").all_inner_texts() == page.locator(".receives").all_inner_texts()
    assert "Linear CSI" in again.page.inner_text("#title-0")
    tab.click("header [data-go=overview]")
    assert tab.figure(0, "plot.below[0].visible && plot.min_border_left") == 54
    assert page.locator(".handle").count() == 0


def test_a_finger_moves_a_user_on_a_phone(new_tab):
    tab = new_tab("view=beams", size=(390, 844))
    handle, touch = tab.page.locator(".handle").nth(2), tab.page.context.new_cdp_session(tab.page)
    x, y = _centre(handle)
    for kind, points in (("touchStart", [(x, y)]), ("touchMove", [(x + 20, y + 40)]), ("touchEnd", [])):
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": a, "y": b} for a, b in points]})
    tab.settle()
    assert float(handle.get_attribute("aria-valuenow")) > 50
    assert tab.page.evaluate("scrollY") == 0
