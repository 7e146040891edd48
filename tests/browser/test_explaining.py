import pytest

pytestmark = pytest.mark.xdist_group("course")
SMALL = "antennas=32&users=4&trials=20"


def test_back_and_forward_move_between_views_and_steps(new_tab):
    tab = new_tab(SMALL).slide("theta_deg", 10)
    tab.click("header [data-go=lessons]").click(".lessons button >> nth=0").click("#next")

    def go(direction):
        tab.page.evaluate(f"history.{direction}()")
        tab.page.wait_for_timeout(150)
        return tab.settle().page

    assert "Step 1 of" in go("back").inner_text("#lesson-place")
    assert not go("back").is_visible("#lesson")
    assert go("back").get_attribute("header [data-go=overview]", "aria-current") == "page"
    assert tab.page.input_value("#text-theta_deg") == "10"
    go("forward")
    assert "Step 1 of" in go("forward").inner_text("#lesson-place")


def test_a_term_explains_itself_on_hover_and_focus(new_tab):
    page = new_tab(SMALL).page
    page.hover("[data-scheme=linear_rc] .term")
    assert "one fixed correction" in page.inner_text("#tip")
    page.focus("#power_control")
    assert "its published design" in page.inner_text("#tip")
    page.focus(".legend button:has-text('Prop. 1')")
    assert "Proposition 1" in page.inner_text("#tip")
    page.keyboard.press("Escape")
    assert not page.is_visible("#tip")


def test_an_idle_control_is_dimmed_and_says_why(new_tab):
    tab = new_tab(f"{SMALL}&view=beams")
    assert "its own, smaller array" in tab.page.inner_text("#control-antennas")
    opacity = "(name) => getComputedStyle(document.getElementById(name)).opacity"
    assert [tab.page.evaluate(opacity, name) for name in ("antennas", "ibo_db")] == ["0.4", "1"]
    assert tab.click("header [data-go=overview]").page.evaluate(opacity, "antennas") == "1"
