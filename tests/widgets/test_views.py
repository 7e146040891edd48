import csv
import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import nrcal
from benchmarks.harness import ROOT
from nrcal.calibration.schemes.headroom import HEADROOM_ALONE
from nrcal.model.scenario import AXES
from widgets.display.navigation import VIEWS

LIVE_VIEWS = ["overview", "damage", "calibration", "predistortion", "cost", "accuracy", "map", "amplifier"]


def scenario_of(visit, **changes):
    return nrcal.Scenario(**visit.session.state.settings._asdict() | changes)


def words(frame):
    return " ".join([frame["headline"], *frame["notes"], *(card["message"] for card in frame["cards"])])


def has_data(card):
    return any(any(columns.values()) for columns in card["layers"].values())


@pytest.mark.parametrize("view", [view for view in VIEWS if view != "figures"])
def test_every_view_draws_and_exports(visit, view):
    frame = visit.set(view=view, map_size=3)
    assert not visit.alerts
    assert frame["cards"] or frame["html"]
    for index, card in enumerate(frame["cards"]):
        assert has_data(card)
        assert card["caption"]
        assert card["title"] in "".join(
            ElementTree.fromstring(visit.download("save_chart", index=index, kind="svg")).itertext()
        )
        assert visit.download("save_chart", index=index, kind="csv").count(b"\n") > 2


@pytest.mark.parametrize("view", LIVE_VIEWS)
@pytest.mark.parametrize(
    "values",
    [
        {"users": 31},
        {"users": 1, "levels": 1, "pilots": 1, "delta2": 0, "theta_deg": 0},
        {"antennas": 8, "delta2": 0.3, "ibo_db": 0, "pilot_snr_db": -10, "amplifier": "saleh", "part": "phase"},
    ],
    ids=["too many users", "least", "worst"],
)
def test_every_plot_has_data_or_a_sentence(visit, view, values):
    frame = visit.set(view=view, map_size=3, user=64, antenna=512, iteration=100, **values)
    assert not visit.alerts
    assert all(has_data(card) or card["message"].endswith(".") for card in frame["cards"])


@pytest.mark.parametrize(
    ("values", "sentence"),
    [
        ({"users": 31}, "two more antennas than users"),
        ({"order": 5}, "Π = 5 is lowered"),
        ({"ibo_db": 1}, "Prop. 3 is undefined below"),
        ({"delta2": 0, "theta_deg": 0}, "nothing to correct"),
        ({"pilots": 1}, "With Q = 1"),
        ({"users": 24}, "above Monte Carlo here, mainly because"),
        ({"delta2": 0, "theta_deg": 0, "snr_db": 40}, "beamformed at the users"),
        ({"ibo_db": 2, "snr_db": 5}, "weakest amplifier"),
        (
            {"antennas": 8, "users": 2, "amplifier": "limiter", "snr_db": 40, "ibo_db": 2, "trials": 400},
            "Trust the simulation",
        ),
        ({"power_control": "best"}, "power cut"),
        ({"csi_error": 0.1}, "outside the paper's model"),
        ({"modulation": "qpsk"}, "QPSK carries 2 bit/s/Hz at most"),
    ],
)
def test_special_settings_get_a_plain_sentence(visit, values, sentence):
    assert sentence in words(visit.set(**values))


@pytest.mark.parametrize("axis", AXES)
def test_the_exported_curves_are_the_librarys_along_every_axis(visit, axis):
    visit.set(axis=axis, schemes="joint_nrc", pair="paper")
    table = list(csv.reader(visit.download("save_chart", index=0, kind="csv").decode("utf-8-sig").splitlines()))
    for method in ("prop1", "monte_carlo"):
        *_, x, rate, _ = [row for row in table if row[1] == method][-1 if axis == "path_compensation" else 2]
        expected = nrcal.evaluate(scenario_of(visit, **{axis: float(x)}), "joint_nrc", method).rate
        assert float(rate) == pytest.approx(expected, abs=1e-4)


def test_the_map_fills_in_and_a_cell_moves_the_sliders(visit):
    cells = visit.set(view="map", map_size=3, map_y="users")["cards"][0]["layers"]["labels"]
    assert visit.frames[0]["cards"][0]["layers"]["labels"]["text"] == []
    texts = dict(zip(zip(cells["x"], cells["y"], strict=True), cells["text"], strict=True))
    assert texts[0, 2] == "–"
    visit.do("pick", plot=0, x=2.3, y=0.9)
    assert (visit.session.state.settings.snr_db, visit.session.state.settings.users) == (40, 8)
    fitted, linear = (nrcal.evaluate(scenario_of(visit), scheme).rate for scheme in ("polynomial_nrc", "linear_rc"))
    assert float(texts[2, 1].replace("−", "-")) == pytest.approx(fitted - linear, abs=0.005)
    winners = visit.set(map_show="winner")["cards"][0]["layers"]["labels"]["text"]
    second, best = (nrcal.evaluate(scenario_of(visit), scheme).rate for scheme in ("linear_csi", "predistorted_nrc"))
    name, lead = winners[list(texts).index((2, 1))].split()
    assert name.startswith("Predist")
    assert float(lead) == pytest.approx(best - second, abs=0.005)


def test_a_figure_loads_its_settings(visit):
    visit.send("set", values={"view": "figures", "figure": "8"})
    visit.send("load_figure")
    state = visit.session.state
    assert (state.view, state.options.axis, state.settings.delta2, state.settings.antennas) == (
        "overview",
        "order",
        0.1,
        256,
    )


def test_pinned_curves_stay_as_they_were(visit):
    before = visit.set(ibo_db=5)["cards"][0]["layers"]["lines"]["ys"]
    visit.do("pin")
    lines = visit.set(ibo_db=12)["cards"][0]["layers"]["lines"]
    faint = [ys for ys, alpha in zip(lines["ys"], lines["line_alpha"], strict=True) if alpha < 1]
    assert faint == before != lines["ys"][len(before) :]
    assert set(visit.do("pin")["cards"][0]["layers"]["lines"]["line_alpha"]) == {1}


@pytest.mark.parametrize("measured", [False, True])
def test_the_snippet_prints_the_headline(visit, measured, amplifier_file, tmp_path, monkeypatch):
    if measured:
        visit.upload("amplifier", "own.csv", amplifier_file.read_bytes())
        (tmp_path / "nrcal-scenario.json").write_bytes(visit.download("export", what="scenario"))
    shown = re.findall(r"(?:<b>|simulated )([\d.]+)", visit.set(delta2="0,07", seed=5)["headline"])
    (tmp_path / "snippet.py").write_bytes(visit.download("export", what="snippet"))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    printed = subprocess.run([sys.executable, "snippet.py"], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert [f"{float(line.split()[2]):.2f}" for line in printed.stdout.splitlines()[:10]] == shown[:10]


def test_the_waterfall_adds_up_to_each_schemes_own_rate(visit):
    visit.set(view="cost")
    rows = list(csv.DictReader(visit.download("save_chart", index=3, kind="csv").decode("utf-8-sig").splitlines()))
    total = 0
    for row in rows:
        total += float(row["gain"])
        scenario = scenario_of(visit, power_control=row["power_control"])
        assert total == pytest.approx(
            nrcal.evaluate(scenario, {"headroom": HEADROOM_ALONE}.get(row["scheme"], row["scheme"])).rate
        )
    assert len(rows) >= 5
