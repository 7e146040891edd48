import pytest

from benchmarks.harness import panel_serve, served

_OWN_RATES = """() => [...Bokeh.documents[0]?.all_models ?? []].filter((model) => model.data?.User)
    .map((model) => model.data.User.length).join()"""


@pytest.mark.xdist_group("own servers")
def test_the_example_app_adds_a_plot_that_follows_the_sliders(browser):
    with served(panel_serve("examples/own_app.py")) as server:
        page = browser.new_page()
        page.set_default_timeout(90_000)
        page.goto(server.url(app="own_app"))
        page.wait_for_function(f"({_OWN_RATES})() === '8,8,8'")
        page.locator(".noUi-handle").nth(1).press("ArrowRight")
        page.wait_for_function(f"({_OWN_RATES})().includes('9,9,9')")
        page.close()
        assert "Traceback" not in server.log.read_text()
