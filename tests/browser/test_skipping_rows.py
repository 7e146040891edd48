import pytest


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
