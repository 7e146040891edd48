import pytest

from benchmarks.harness import NRCAL_SERVE, served

SOURCE = """
import nrcal

mine = nrcal.Scheme("Mine", lambda m: nrcal.Calibration(m.factors[:, 0], m.drive**0), label="My <b>scheme</b>")
"""


@pytest.mark.xdist_group("own servers")
def test_a_served_plugin_joins_the_cards_the_menus_and_the_link(new_tab, tmp_path):
    (tmp_path / "mine.py").write_text(SOURCE)
    with served([*NRCAL_SERVE, "--plugin", str(tmp_path / "mine.py")]) as server:
        tab = new_tab(f"antennas=32&users=4&trials=40&schemes=linear_csi,Mine&plugin={tmp_path}/other.py", at=server)
        cards = [tab.page.locator(f"[data-scheme={name}]") for name in ("Mine", "linear_csi")]
        assert cards[0].locator(".name").inner_text() == "My <b>scheme</b>"
        assert cards[0].locator(".rate").inner_text() == cards[1].locator(".rate").inner_text()
        assert "My <b>scheme</b>" in tab.page.locator("#control-schemes").text_content()
        assert "'plugin' is not a setting" in tab.page.inner_text("#alert")
        tab.page.close()
