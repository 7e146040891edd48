import pytest

pytestmark = pytest.mark.xdist_group("course")


def test_an_exercise_says_when_its_goal_holds(new_tab):
    tab = new_tab("lesson=straightening&step=2")
    assert ("not reached" in tab.page.inner_text("#verdict"), tab.page.inner_text("#explanation")) == (True, "")
    assert "not reached" in tab.slide("power_cut_db", 12).page.inner_text("#verdict")
    assert "You have reached the goal" in tab.slide("power_cut_db", 9).page.inner_text("#verdict")
    assert "45.3 dB" in tab.page.inner_text("#numbers")
    assert "was 31.8 dB" in tab.page.inner_text("#numbers")


def test_the_browser_keeps_the_progress_and_the_ending_lists_the_missed_questions(new_tab):
    tab = new_tab("lesson=beams")
    page = tab.click("#choices [data-answer='2']").click("#next").click("#choices [data-answer='1']").page
    tab.open("view=lessons")
    assert "2 done" in page.inner_text(".lessons [data-lesson=beams]")
    tab.click(".lessons [data-lesson=beams]").click("#choices [data-answer='1']").open("view=lessons")
    assert "Done" in page.inner_text(".lessons [data-lesson=beams]")
    tab.click(".lessons [data-lesson=summary]")
    assert page.locator("#review button").all_inner_texts() == ["Radios with phase errors"]
    tab.click("#review button").click("#choices [data-answer='3']").open("lesson=summary")
    assert "no missed questions" in page.inner_text("#review")
    tab.open("view=lessons").click("#forget")
    assert page.locator(".lessons .done:not(:empty)").count() == 0


def test_the_glossary_and_the_list_show_while_a_question_is_open(new_tab):
    tab = new_tab("lesson=beams&step=2")
    assert tab.click("header [data-go=glossary]").page.is_visible("#prose table >> nth=0")
    assert tab.click("header [data-go=lessons]").page.is_visible(".lessons")
