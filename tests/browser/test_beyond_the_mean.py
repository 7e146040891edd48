import numpy as np

import nrcal


def test_the_time_switch_a_logarithmic_slider_and_a_click_on_a_user(new_tab):
    tab = new_tab("antennas=32&users=4&trials=40&view=damage&schemes=linear_rc")
    page = tab.page
    assert (page.inner_text("#time output"), page.is_visible("#interval_s")) == ("1,600 pilots in all", False)
    tab.click("#time [type=checkbox]").slide("interval_s", -0.5)
    assert page.input_value("#text-interval_s") == "0.32"
    result = nrcal.evaluate(
        nrcal.Scenario(antennas=32, users=4, pilot_us=36, drift_rate=1, interval_s=0.32), "linear_rc"
    )
    assert page.inner_text("[data-scheme=linear_rc] b") == f"{result.rate:.2f}"
    plot = page.locator(".plot > div").nth(3)
    plot.click(position={"x": 58, "y": 40})
    page.wait_for_function("document.querySelector('#text-user').value !== '0'")
    assert page.input_value("#text-user") == str(np.argmin(result.hardware.path_gain) + 1)
    tab.settle().click("#time [type=checkbox]")
    assert page.input_value("#text-pilot_us") == "0"
