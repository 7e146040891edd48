import numpy as np


def test_the_amplifiers_checkbox_holds_for_an_upload_and_for_its_preview(new_tab, data, tmp_path):
    dip = data / "measurements/meter_dip.csv"
    (unnamed := tmp_path / "own.csv").write_text("a,b\n" + dip.read_text().split("\n", 1)[1])
    page = new_tab("antennas=16&users=4&trials=40&view=amplifier").page

    def fit(path, repair):
        page.set_checked("[data-repair=amplifier]", repair)
        page.set_input_files("#amplifier-files input >> nth=0", path)
        page.click("[data-action=fit]")

    fit(dip, repair=False)
    page.wait_for_selector("#prose >> text=Rows 20 to 23 are suspect")
    fit(dip, repair=True)
    page.wait_for_selector("#prose >> text=Rows 20 to 23 are left out")
    fit(unnamed, repair=False)
    page.get_by_label("Role of a").select_option("pin_dbm")
    page.get_by_label("Role of b").select_option("pout_dbm")
    page.click("[data-action=reread]")
    page.wait_for_selector("#prose >> text=Rows 20 to 23 are suspect")


def test_the_arrays_checkbox_keeps_a_dead_antenna(new_tab, tmp_path):
    gain = 1 + 0.01 * np.random.default_rng(0).standard_normal((8, 8, 3, 2)) @ [1, 1j]
    gain[2] -= 1
    np.savez(path := tmp_path / "own.npz", gain=gain, drive=[1, 2, 3])
    page = new_tab("antennas=16&users=4&trials=40&view=array").page
    page.set_input_files("[data-upload=array]", path)
    page.wait_for_selector("text=7 live antennas")
    page.uncheck("[data-repair=array]")
    page.set_input_files("[data-upload=array]", path)
    page.wait_for_selector("text=These antennas seem dead: 3.")
