def test_a_reload_keeps_the_pins_and_a_fitted_curve_but_a_link_gets_no_curve(new_tab):
    tab = new_tab("antennas=32&users=4&trials=40&view=amplifier")
    page = tab.page
    page.click("[data-action=example][data-what=amplifier]")
    page.wait_for_selector("#prose:has-text('NMSE')")
    tab.settle().click("#pin").slide("ibo_db", 8)
    cards, address = page.inner_text("#headline"), page.url
    page.reload()
    assert tab.settle().page.inner_text("#headline") == cards
    assert "from 5 dB to 8 dB" in page.inner_text("#pinned")
    page.goto(f"{address}&axis=users")
    assert "link cannot carry" in tab.settle().page.inner_text("#alert")
