import pytest

import nrcal

pytestmark = pytest.mark.xdist_group("browser")
SMALL = "antennas=32&users=4&trials=40"


def test_each_slider_changes_the_data_that_it_should(new_tab):
    tab = new_tab("trials=20")

    def curves():
        rates = dict(zip(*map(tab.plotted(0, "lines").get, ("label", "ys")), strict=True))
        return {**rates, "theory": tab.plotted(1, "lines")["ys"], "mc": tab.plotted(1, "markers")["y"]} | {
            "slp": tab.plotted(2, "lines")["ys"]
        }

    before = curves()
    everything, fitted = set(before), {"Polynomial NRC", "slp"}
    hardware = everything - {"Ideal hardware"}
    moves = [
        *(("antennas", 128, everything), ("users", 10, everything), ("ibo_db", 8, hardware), ("delta2", 0.1, hardware)),
        *(
            ("order", 2, fitted),
            ("levels", 7, fitted | {"Linear RC", "Linear CSI", "Predistorted NRC"}),
            ("pilots", 30, fitted | {"Linear RC", "Linear CSI", "Predistorted NRC"}),
        ),
    ]
    for name, value, expected in moves:
        tab.slide(name, value)
        after = curves()
        assert {key for key in after if after[key] != before[key]} == expected, name
        before = after
    tab.slide("theta_deg", 60)
    assert all(curves()[key] != before[key] for key in ("Uncalibrated", "theory", "mc"))
    assert tab.slide("snr_db", 12).plotted(0, "bars")["x0"][0] == 12


def test_the_address_opens_the_same_numbers_and_tabs_are_separate(new_tab):
    tab, other = new_tab(), new_tab()
    untouched = other.page.inner_text("#headline")
    tab.page.fill("#text-delta2", "0,123")
    tab.page.keyboard.press("Enter")
    tab.settle().click("text=Look closer")
    rate = nrcal.evaluate(nrcal.Scenario(antennas=32, users=4, delta2=0.123), "linear_csi").rate
    assert tab.page.inner_text("[data-scheme=linear_csi] b") == f"{rate:.2f}"
    assert other.page.inner_text("#headline") == untouched
    other.open(tab.page.evaluate("location.search.slice(1)"))
    assert other.page.inner_text("main") == tab.page.inner_text("main")


def test_bad_values_are_named_as_text(new_tab):
    tab = new_tab("users=<img src=x>&antennas=64&theme=<b>")
    assert "<img src=x>" in tab.page.inner_text("#alert")
    assert tab.page.input_value("#antennas") == "64"
    tab.page.fill("#text-antennas", "9999")
    tab.page.keyboard.press("Enter")
    assert "8 to 512" in tab.settle().page.inner_text("#alert")
    assert tab.page.input_value("#text-antennas") == "64"


def test_200_rapid_moves_end_on_the_right_curves(new_tab):
    tab = new_tab()
    tab.page.evaluate("""async () => {
        for (let move = 1; move <= 200; move++) {
            theta_deg.value = move % 90
            theta_deg.dispatchEvent(new Event("input", {bubbles: true}))
            await new Promise((next) => setTimeout(next, 5))
        }
    }""")
    scenario = nrcal.Scenario(antennas=32, users=4, theta_deg=20, snr_db=40, trials=40)
    assert tab.settle().plotted(1, "lines")["ys"][0][-1] == pytest.approx(
        nrcal.evaluate(scenario, method="prop1").sindr_db
    )
    assert tab.plotted(1, "markers")["y"][-1] == pytest.approx(nrcal.evaluate(scenario, method="monte_carlo").sindr_db)
    assert tab.page.input_value("#text-theta_deg") == "20"


def test_a_click_on_the_map_moves_the_sliders(new_tab):
    tab = new_tab(f"{SMALL}&view=map&map_size=3")
    tab.page.click(".card .plot", position={"x": 120, "y": 40})
    tab.page.wait_for_function("snr_db.value === '-10' && ibo_db.value === '20'")
    assert tab.settle().page.input_value("#text-ibo_db") == "20"


def test_a_lesson_by_keyboard_alone(new_tab):
    tab = new_tab()

    def press(label):
        for _ in range(80):
            tab.page.keyboard.press("Tab")
            if tab.page.evaluate("document.activeElement.textContent").startswith(label):
                tab.page.keyboard.press("Enter")
                return tab.settle()
        pytest.fail(f"Tab never reached {label}")

    press("Lessons")
    press("1. ")
    assert not tab.page.is_visible("#explanation")
    press("Skip the question")
    assert tab.page.is_visible("#explanation")
    assert not tab.page.is_visible("#sidebar")
    press("Show everything")
    assert tab.page.is_visible("#sidebar")
    press("Next step")
    assert "Step 2 of" in tab.page.inner_text("#lesson")
    assert not tab.page.is_visible("#explanation")
    press("Leave")
    assert tab.page.input_value("#text-antennas") == "32"


def test_files_go_out_and_come_in(new_tab, amplifier_file, tmp_path):
    tab = new_tab(f"{SMALL}&view=amplifier")
    tab.page.click(".card summary")
    assert "<svg" in tab.download(".card >> text=SVG").read_text(encoding="utf-8")
    tab.page.set_input_files("#amplifier-files input >> nth=0", amplifier_file)
    tab.page.click("[data-action=fit]")
    tab.page.wait_for_selector("#prose >> text=NMSE")
    measured = tab.settle().page.inner_text("#headline")
    tab.page.click("#share summary")
    saved = tab.download("text=Save scenario")
    tab.open("view=amplifier")
    tab.page.set_input_files("[data-upload=scenario]", saved)
    tab.page.wait_for_selector("#prose >> text=amplifier.csv")
    assert tab.settle().page.inner_text("#headline") == measured

    tab.click("[data-go=array]").slide("antennas", 96)
    tab.page.set_input_files("[data-upload=array]", tab.download("text=Template (CSV)"))  # several pieces
    tab.page.wait_for_selector("text=96 live antennas")
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(51 * 10**6)
    tab.page.set_input_files("[data-upload=array]", tmp_path / "huge.csv")
    assert "limit is 50 MB" in tab.page.inner_text("#alert")


def test_a_preview_asks_for_columns_and_rows(new_tab, data, tmp_path):
    rows = (data / "measurements/bench_two_supplies.csv").read_text().split("\n", 1)[1]
    (tmp_path / "own.csv").write_text(f"V,<b>a</b>,b,phase\n{rows}")
    page = new_tab(f"{SMALL}&view=amplifier").page
    page.set_input_files("#amplifier-files input >> nth=0", tmp_path / "own.csv")
    page.click("[data-action=fit]")
    page.get_by_label("Role of <b>a</b>").select_option("pin_dbm")
    page.get_by_label("Role of b").select_option("pout_dbm")
    page.click("[data-action=reread]")
    page.select_option("#preview-rows select", "12")
    page.click("[data-action=reread]")
    page.wait_for_selector("#prose >> text=19.79 dBm")


def test_the_introduction_fits_and_stays_folded_once_read(new_tab):
    tab = new_tab()
    assert "its transmitters differ from its receivers" in tab.page.inner_text("#intro p")
    assert tab.page.evaluate("cards.getBoundingClientRect().bottom") < 768
    tab.page.click("text=Got it")
    assert not tab.open(SMALL).page.is_visible("#intro")
    tab.page.click("text=What is this?")
    assert tab.page.is_visible("#intro")


def test_a_phone_shows_a_chosen_slider_with_the_main_plot(new_tab):
    tab = new_tab(size=(390, 844))
    tab.page.select_option("#quick select", "theta_deg")
    tab.page.fill("#quick input", "60")
    assert "theta_deg=60&" in tab.settle().page.evaluate("location.search")
    plot, slider = (tab.page.locator(name).first.bounding_box() for name in (".plot", "#quick"))
    assert 0 < plot["y"] < plot["y"] + plot["height"] < slider["y"] <= 844 - slider["height"]


def test_a_phone_opens_a_lessons_link_at_its_question(new_tab):
    tab = new_tab("lesson=hot-amplifier&step=2&antennas=32&users=4&trials=20", (390, 844))
    assert 0 < tab.page.locator("#question").bounding_box()["y"] < 400
