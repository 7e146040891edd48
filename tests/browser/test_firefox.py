import pytest

import nrcal

_MOVE = """(async () => {
    const settled = async () => {
        while (document.body.dataset.phase !== "settled") await new Promise((next) => setTimeout(next, 50))
    }
    await settled()
    ibo_db.value = 9
    ibo_db.dispatchEvent(new Event("input", {bubbles: true}))
    await settled()
    const view = Bokeh.index.query_one(({model}) => model.name === "figure0")
    const lines = view.model.renderers.find(({name}) => name === "lines").data_source.get_length()
    const rate = document.querySelector("[data-scheme=linear_rc] b").textContent
    return JSON.stringify([rate, lines, view.frame.bbox.height > 100])
})()"""


@pytest.mark.xdist_group("course")
def test_a_slider_moves_the_plots_in_firefox(server, firefox):
    (shown,) = firefox([(server.url("antennas=32&users=4&trials=20"), (1366, 768), _MOVE)])
    rate = nrcal.evaluate(nrcal.Scenario(antennas=32, users=4, ibo_db=9), "linear_rc").rate
    assert shown == [f"{rate:.2f}", 6, True]
