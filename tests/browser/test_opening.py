import pytest

from nrcal.model.scenario import AXES

pytestmark = pytest.mark.xdist_group("course")
SMALL = "antennas=16&users=2&trials=20"


def test_the_banner_links_the_paper_and_starts_the_course(new_tab):
    tab = new_tab(SMALL)  # a request to the paper's host would fail the test as the tab closes
    assert tab.page.get_attribute("#intro a", "href") == "https://arxiv.org/abs/2009.14481"
    assert "after the precoder" in tab.page.inner_text("[data-scheme=linear_rc] .does")
    for view, has_sidebar in (("glossary", False), ("lessons", False), ("overview", True)):
        assert tab.click(f"header [data-go={view}]").page.is_visible("#sidebar") == has_sidebar
        assert (tab.page.locator("main").bounding_box()["x"] > 0) == has_sidebar
    place = tab.click("#intro .primary").page.inner_text("#lesson-place")
    assert "Step 1 of" in place
    assert "lesson=beams" in tab.page.url


def test_the_axis_list_defines_a_term_once_and_is_quiet_after_a_choice(new_tab):
    tab = new_tab(f"{SMALL}&axis=ibo_db&schemes=uncalibrated")
    page = tab.page
    assert sorted(page.eval_on_selector_all("#axis optgroup option", "all => all.map((one) => one.value)")) == sorted(
        AXES
    )
    page.hover("#axis")
    assert page.inner_text("#tip").count("Input back-off") == 1
    page.select_option("#axis", "pilot_snr_db")
    page.dispatch_event("#axis", "click")  # as a browser does when its list closes
    assert not page.is_visible("#tip")
    page.hover("h1")
    page.hover("#axis")
    assert "Signal-to-noise ratio" in page.inner_text("#tip")
