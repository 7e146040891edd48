import io
import json

import pandas as pd

import nrcal


def test_a_capture_shows_its_rates_and_its_own_antenna_numbers(new_tab, tmp_path):
    tab = new_tab("antennas=32&users=4&trials=40&view=array")
    page, path = tab.page, tmp_path / "gaps.csv"
    table = pd.read_csv(io.BytesIO(tab.download("text=Template (CSV)").read_bytes()), comment="#")
    table.assign(tx=10 * (table.tx - 1), rx=10 * (table.rx - 1)).to_csv(path, index=False)  # 0, 10, … 310
    page.set_input_files("[data-upload=array]", path)
    page.wait_for_selector("text=32 live antennas")
    tab.slide("snr_db", 20)
    rates = nrcal.calibrate(path).rates(nrcal.Scenario(users=4, snr_db=20))
    assert page.locator(".array-rates b").all_inner_texts() == [f"{rate:.2f}" for rate in rates[:4]]
    assert "other views still simulate" in page.inner_text("#prose")
    tab.slide("users", 1)
    alone = nrcal.calibrate(path).rates(nrcal.Scenario(users=1, snr_db=20))
    assert "With one user" in page.inner_text(".rate-note")
    exported = json.loads(tab.download("text=Full result (JSON)").read_bytes())["rates"]
    assert exported == alone._asdict() | {"notes": list(alone.notes)}

    def shown():
        tab.settle()
        in_title = page.inner_text(".card h2 >> nth=0").split()[-1]
        return page.input_value("#antenna"), page.input_value("#text-antenna"), in_title

    def type_in(text):
        page.fill("#text-antenna", text)
        page.press("#text-antenna", "Enter")

    assert shown() == ("1", "0", "0")
    tab.slide("antenna", 3)
    assert shown() == ("3", "20", "20")
    assert page.get_attribute("#antenna", "aria-valuetext") == "20"
    type_in("310")
    assert shown() == ("32", "310", "310")
    assert "antenna=32" in page.url
    type_in("15")
    assert 'no antenna "15"' in page.inner_text("#alert")
    assert shown() == ("32", "310", "310")

    page.locator("[data-go=calibration]").last.dispatch_event("click")
    assert shown()[:2] == ("32", "32")
    assert page.get_attribute("#antenna", "aria-valuetext") is None


def test_a_band_leads_and_its_guard_subcarriers_are_set_aside(new_tab, data):
    tab = new_tab("view=array&subcarrier=3")
    page = tab.page
    page.set_input_files("[data-upload=array]", data / "measurements" / "guard_bins.npz")
    page.wait_for_selector("text=Full result (JSON)")
    assert page.locator(".array-rates b").all_inner_texts()[2] == "5.53"
    assert "0, 1, 15. They are set aside" in page.inner_text("#notes")
    assert page.inner_text(".card h2 >> nth=1").endswith("on subcarrier 4")
    assert page.input_value("#text-subcarrier") == "4"
    report = json.loads(tab.download("text=Full result (JSON)").read_bytes())
    assert report["band"]["noise_subcarriers"] == [0, 1, 15]
