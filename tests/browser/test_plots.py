import pytest

import nrcal

pytestmark = pytest.mark.xdist_group("browser")
RANGES = "[plot.x_range.start, plot.x_range.end, plot.y_range.start, plot.y_range.end]"


def test_a_zoom_survives_a_slider_until_it_is_reset(new_tab):
    tab = new_tab()
    whole, box = tab.figure(0, RANGES), tab.page.locator(".plot").first.bounding_box()
    tab.page.mouse.move(box["x"] + 200, box["y"] + 100)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + 400, box["y"] + 300, steps=5)
    tab.page.mouse.up()
    tab.page.wait_for_selector(".unzoom")
    zoomed = tab.figure(0, RANGES)
    assert whole[0] < zoomed[0] < zoomed[1] < whole[1]
    assert tab.slide("antennas", 200).figure(0, RANGES) == zoomed
    tab.page.click(".legend >> text=Linear RC")
    tab.page.click(".card summary")
    picture = tab.download("[data-kind=svg]").read_text(encoding="utf-8")
    assert ("Linear CSI<" in picture, "Linear RC<" in picture, "−10<" in picture) == (True, False, False)
    tab.page.click(".unzoom")
    reset = tab.figure(0, RANGES)
    assert reset[:2] == whole[:2]
    assert reset[3] > whole[3]  # the limits of the new curves
    assert not tab.page.is_visible(".unzoom")


def test_the_legend_hides_a_curve_and_a_hover_lists_the_rest(new_tab):
    tab = new_tab()
    tab.page.click(".legend >> text=Linear RC")
    tab.slide("ibo_db", 6)
    for layer in ("lines", "markers", "bars"):
        assert "Linear RC" not in tab.plotted(0, layer)["label"]
    box = tab.page.locator(".plot").first.bounding_box()
    tab.page.mouse.move(box["x"] + box["width"] - 24, box["y"] + 200, steps=3)
    tip = tab.page.locator(".bk-tooltip-content").first.inner_text()
    scenario = nrcal.Scenario(antennas=32, users=4, ibo_db=6, snr_db=40)
    assert f"Uncalibrated: {nrcal.evaluate(scenario).rate:.4g}" in tip
    assert "Linear CSI" in tip
    assert "Linear RC" not in tip
    tab.page.click(".legend >> text=Linear RC")
    assert "Linear RC" in tab.plotted(0, "lines")["label"]


def test_bokeh_supplies_the_log_axes(new_tab):
    tab, kinds = new_tab("antennas=32&users=4&trials=20&axis=pilots"), "[plot.x_scale.type, plot.below[0].ticker.type]"
    assert tab.figure(0, kinds) == ["LogScale", "LogTicker"]
    tab.page.select_option("#axis", "snr_db")
    assert tab.settle().figure(0, kinds) == ["LinearScale", "BasicTicker"]


_PAINTED = """async (index) => {
    const view = [...Bokeh.index.query((view) => view.model.name === `figure${index}`)][0], texts = new Set()
    const canvas = CanvasRenderingContext2D.prototype, fillText = canvas.fillText
    await view.ready
    canvas.fillText = function (text, ...place) { texts.add(text); fillText.call(this, text, ...place) }
    view.request_repaint()
    await view.ready
    canvas.fillText = fillText
    return [...texts].sort()
}"""


def test_no_tick_label_outlives_its_view(new_tab):
    tab = new_tab("antennas=32&users=4&trials=20&map_size=3")
    fresh = tab.page.evaluate(_PAINTED, 0)
    assert {"0", "10", "20", "30", "40"} <= set(fresh)
    for view, name in (("damage", "Linear RC"), ("map", "15")):
        tab.click("header >> text=Look closer").click(f"[data-go={view}] >> nth=-1")
        assert name in tab.page.evaluate(_PAINTED, 0)
        assert tab.click("header >> text=Overview").page.evaluate(_PAINTED, 0) == fresh
