import pytest
from playwright.sync_api import expect


def test_refused_rows_are_skipped_by_a_button_and_a_phase_can_be_declined(new_tab, data, tmp_path):
    folder = data / "measurements"
    (path := tmp_path / "own.csv").write_text((folder / "remark_row.csv").read_text() + "0,0\nP1dB,27.83\n")
    tab = new_tab("antennas=16&users=4&trials=40&view=amplifier")
    page = tab.page

    def fit(file):
        page.set_input_files("#amplifier-files input >> nth=0", file)
        page.click("[data-action=fit]")

    fit(path)
    page.click("#preview >> text=Skip row 2")
    page.wait_for_selector("#preview >> text=Skip row 34")
    page.click("#preview >> text=Skip row 34")
    page.wait_for_selector("#prose >> text=Rows 2, 34 are skipped")
    tab.settle()
    marked = tab.plotted(0, "markers")
    assert [*marked["x"], *marked["y"]] == pytest.approx([0, 0])

    path.write_text("Pin (dBm),Pout (dBm)\n" + "\n".join(f"{x},{min(x, 10) + 20}" for x in range(20)))
    fit(path)
    page.wait_for_selector("#prose >> text=This result is in doubt")

    fit(folder / "two_phases.mat")
    page.wait_for_selector("#preview >> text=mean phase_deg")
    assert page.is_hidden("[data-action=skip_row]")
    page.get_by_label("Role of Pin").select_option("pin_dbm")
    page.click("[data-action=reread]")
    page.wait_for_selector("#preview[open]")
    page.click("[data-action=reread]")
    page.wait_for_selector("#prose >> text=two_phases.mat")


def test_a_row_is_left_out_by_a_click_and_taken_back_by_the_keyboard(new_tab, data):
    tab = new_tab("antennas=16&users=4&trials=40&view=amplifier")
    page, doubt = tab.page, "#prose >> text=This result is in doubt"
    page.set_input_files("#amplifier-files input >> nth=0", path := data / "measurements" / "first_row_high.csv")
    page.click("[data-action=fit]")
    page.wait_for_selector(doubt)
    tab.settle()
    for part in (doubt, "#prose p:has-text('Largest output:')", "#fit-row"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)

    pin, pout = map(float, path.read_text().splitlines()[1].split(",")[:2])
    frame = "Bokeh.index.find_one(plot).frame"
    x, y = tab.figure(0, f"[{frame}.x_scale.compute({pin}), {frame}.y_scale.compute({pout - pin})]")
    page.click(".plot > div >> nth=0", position={"x": x, "y": y})
    page.wait_for_selector("#prose code:has-text('--skip 2')")
    assert page.locator(doubt).count() == 0

    page.focus("#fit-row")
    for key in ("ArrowDown", "Tab", "Enter"):
        page.keyboard.press(key)
    page.wait_for_selector("#prose code:has-text('--skip 2-3')")
    page.keyboard.press("Enter")  # the focus and the row have outlasted the new fit
    page.wait_for_selector("#prose code:has-text('--skip 2-3')", state="detached")
    assert page.inner_text("#prose code").endswith("--skip 2")
