from itertools import pairwise

import holoviews as hv
import numpy as np
import pandas as pd
import panel as pn
import pytest
from bokeh.models import ColumnDataSource, LegendItem

import nrcal
from nrcal.cli import main
from nrcal.views.table import VIEWS

SMALL = {"antennas": 32, "users": 4, "trials": 20}


@pytest.fixture(autouse=True)
def no_warning_from_holoviews(monkeypatch):
    """It would only log a failed hook or an unknown option."""
    monkeypatch.setattr("param.parameterized.warnings_as_exceptions", True)


def curves(plot):
    return {curve.label: curve for curve in plot.traverse(specs=[hv.Curve])}


def test_a_view_has_real_elements_with_the_librarys_numbers():
    layout = nrcal.view(nrcal.Scenario(**SMALL), axis="ibo_db", schemes=["linear_rc", "joint_nrc"])
    assert {type(element) for element in layout.values()[0]} >= {hv.Curve, hv.Scatter, hv.ErrorBars}
    curve = curves(layout)["Linear RC"]
    assert (curve.kdims[0].name, curve.kdims[0].unit, curve.vdims[0].name) == ("ibo_db", "dB", "rate")
    assert curve[8] == nrcal.evaluate(nrcal.Scenario(**SMALL, ibo_db=8), "linear_rc").rate
    assert "Π = 8 is lowered" in nrcal.view(nrcal.Scenario(**SMALL, order=8), "calibration").notes[0]


@pytest.mark.parametrize("name", [name for name in VIEWS if name != "array"])
def test_every_view_renders_in_both_backends(name, tmp_path):
    layout = nrcal.view(nrcal.Scenario(**SMALL), name, map_size=3, figure=4)
    assert bool(layout.traverse(specs=[hv.HeatMap])) == (name == "map")
    assert hv.render(layout, "bokeh").references()
    hv.save(layout, tmp_path / "view.svg", backend="matplotlib")
    assert layout.values()[0].opts.get(backend="matplotlib").kwargs["title"] in (tmp_path / "view.svg").read_text(
        encoding="utf-8"
    )


def test_a_study_is_drawn_as_means_over_its_draws(tmp_path):
    flags = "--antennas 32 --schemes argos --vary ibo_db=2,8 --vary users=2,4,31 --draws 3"
    assert main(["sweep", *flags.split(), "--out", str(tmp_path / "s.csv"), "--plot", str(tmp_path / "s.pdf")]) == 0
    assert b"/Type3" not in (tmp_path / "s.pdf").read_bytes()
    _, four, too_many = nrcal.plot(pd.read_csv(tmp_path / "s.csv")).values()
    expected = nrcal.sweep(nrcal.Scenario(**SMALL), "ibo_db", [2, 8], ["argos"], draws=3)
    np.testing.assert_allclose(curves(four)["Argos"]["rate"], expected.rate)
    np.testing.assert_allclose(four.traverse(specs=[hv.ErrorBars])[0]["standard_error"], expected.rate_error)
    assert "Zero forcing" in too_many.values()[0]["text"][0]


def test_a_sweep_over_a_choice_tells_its_methods_apart():
    table = nrcal.sweep(nrcal.Scenario(**SMALL), "amplifier", ["rapp", "saleh"], ["argos"], ["prop1", "refined"])
    plot = nrcal.plot(table)
    assert [points.label for points in plot] == ["Argos, Prop. 1", "Argos, Refined"]
    assert hv.render(plot, "bokeh").xaxis[0].major_label_overrides == {0: "rapp", 1: "saleh"}


def test_measurements_are_drawn_from_python_and_the_command_line(amplifier_file, data, tmp_path):
    capture = data / "formats/capture-1.csv"
    assert "Fitted" in curves(nrcal.plot(nrcal.fit_amplifier(amplifier_file)))
    assert len(nrcal.plot(nrcal.calibrate(capture))) == 4
    assert main(["fit-amplifier", str(amplifier_file), "--plot", str(tmp_path / "a.png")]) == 0
    assert main(["calibrate", str(capture), "--plot", str(tmp_path / "c.svg")]) == 0
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert "Coefficients" in (tmp_path / "c.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda scenario: nrcal.view(scenario, "glossary"), "must be one of overview"),
        (lambda scenario: nrcal.view(scenario, axes="ibo_db"), "'axes' is not an option"),
        (lambda scenario: nrcal.dashboard(scenario, axis="seed"), "axis must be one of"),
        (nrcal.plot, "use nrcal.view"),
        (lambda scenario: nrcal.plot(pd.DataFrame({"rate": [1]})), "no column scheme"),
    ],
)
def test_a_bad_call_is_refused_in_words(call, words):
    with pytest.raises(ValueError, match=words):
        call(nrcal.Scenario(**SMALL))


def test_the_dashboard_is_bound_to_the_callers_scenario_both_ways():
    scenario = nrcal.Scenario(**SMALL)
    board = pn.panel(nrcal.dashboard(scenario, schemes="argos"))
    root, slider = board.get_root(), board.select(pn.Param)[0]._widgets["ibo_db"]

    def is_drawn():
        rate = nrcal.evaluate(nrcal.Scenario(**scenario.param.values() | {"snr_db": 40}), "argos").rate
        sources = [one for one in root.select({"type": ColumnDataSource}) if "rate" in one.data]
        return any(rate in list(source.data["rate"]) for source in sources)

    scenario.ibo_db = 9
    assert (slider.value, is_drawn()) == (9, True)
    slider.value = 2
    assert (scenario.ibo_db, is_drawn()) == (2, True)
    scenario.users = 31
    assert "Zero forcing" in board.select(pn.pane.HTML)[-1].object
    scenario.users = 5
    assert is_drawn()


def test_a_sweep_of_one_value_has_an_axis_around_it():
    table = nrcal.sweep(nrcal.Scenario(antennas=32, users=4), "ibo_db", [5], ["linear_rc"])
    assert nrcal.plot(table).opts.get(backend="bokeh").kwargs["xlim"] == (4.5, 5.5)


def test_tables_of_different_scenarios_are_never_averaged():
    tables = {m: nrcal.sweep(nrcal.Scenario(antennas=m, users=4), "snr_db", [0, 20], ["argos"]) for m in (16, 32)}
    with pytest.raises(ValueError, match="different rates for the same snr_db"):
        nrcal.plot(pd.concat(tables.values()))
    with pytest.raises(ValueError, match="no antennas"):
        nrcal.plot(pd.concat([tables[16], tables[32].assign(antennas=32)]))
    plots = nrcal.plot(pd.concat(table.assign(antennas=m) for m, table in tables.items())).values()
    assert [list(curves(plot)["Argos"]["rate"]) for plot in plots] == [list(one.rate) for one in tables.values()]
    assert [type(element) for element in nrcal.plot(pd.concat([tables[16]] * 2))] == [hv.Curve]


def test_an_unfinished_study_is_drawn_from_the_draws_that_all_its_points_have(tmp_path):
    flags = "--antennas 32 --users 4 --schemes argos --vary ibo_db=2,5,8 --draws 3"
    assert main(["sweep", *flags.split(), "--out", str(tmp_path / "s.csv")]) == 0
    table = pd.read_csv(tmp_path / "s.csv")
    with pytest.warns(UserWarning, match="Only 2 of the table's 3 hardware draws") as caught:
        plot = nrcal.plot(table[:7])
    assert __file__ in [warning.filename for warning in caught]
    expected = nrcal.sweep(nrcal.Scenario(**SMALL), "ibo_db", [2, 5, 8], ["argos"], draws=2)
    np.testing.assert_allclose(curves(plot)["Argos"]["rate"], expected.rate)
    with pytest.raises(ValueError, match="no hardware draw in common"):
        nrcal.plot(table.iloc[[0, 4]])


def test_the_only_point_with_a_result_gets_a_marker():
    table = nrcal.sweep(nrcal.Scenario(antennas=32), "users", [16, 32, 64], ["argos"])
    (points,) = nrcal.plot(table)
    assert (type(points), points[16]) == (hv.Scatter, table.rate[0])


def test_the_dashboards_map_keeps_one_key_to_its_colours():
    scenario = nrcal.Scenario(**SMALL)
    root = pn.panel(nrcal.dashboard(scenario, "map", map_size=3)).get_root()
    scenario.ibo_db = 9
    labels = [item.name for item in root.select({"type": LegendItem}) if item.name]
    assert sorted(labels) == ["Linear RC ahead", "Polynomial NRC ahead"]


def test_the_constellations_labels_keep_apart_in_print():
    figure = hv.render(nrcal.view(nrcal.Scenario(**SMALL), "damage"), "matplotlib")
    figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in figure.axes[0].get_xticklabels()]
    assert len(boxes) == 5
    assert all(left.x1 < right.x0 for left, right in pairwise(boxes))
