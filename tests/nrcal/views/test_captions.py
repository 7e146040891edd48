"""A caption that depends on the setting agrees with its curves."""

import numpy as np
import pytest

from nrcal.evaluation.batch import result_of
from nrcal.model.scenario import DEFAULTS, changed
from nrcal.rates.formulas.paper import prop2
from nrcal.views.frame import Frame, last_frame
from nrcal.views.scene import Scene
from nrcal.views.table import view_with_options

SMALL = changed(DEFAULTS, antennas=32, users=4)


def charts(view, axis="snr_db", **values):
    view, options = view_with_options(view, {"axis": axis})
    steps = view.draw(Scene(changed(SMALL, **values), options))
    return next(step for step in steps if isinstance(step, Frame)).charts


def test_prop2_has_a_gap_just_where_it_gives_a_negative_rate():
    chart = charts("accuracy")[2]
    splits = np.array([prop2(changed(SMALL, snr_db=snr_db), "uncalibrated") for snr_db in chart.series[0].x])
    remaining = splits @ [1, -1, -1]
    assert remaining.min() < 0 < remaining.max()
    assert chart.series[-1].y == pytest.approx(np.where(remaining < 0, np.nan, remaining), nan_ok=True)
    assert "negative rate" in chart.caption


def test_prop2_speaks_of_a_gap_only_if_it_has_one():
    whole = charts("accuracy", "levels")[2]
    assert all(np.isfinite(series.y).all() for series in whole.series)
    assert "negative rate" not in whole.caption
    assert "negative rate" in charts("accuracy", "levels", snr_db=-10)[2].message


@pytest.mark.parametrize("power_cut_db", [0, 3])
def test_an_antenna_at_its_peak_drive_is_named_with_or_without_a_power_cut(power_cut_db):
    chart = charts("calibration", ibo_db=10, peak_drive=1, power_cut_db=power_cut_db)[2]
    drives = chart.series[1].y
    assert drives.max() == pytest.approx(chart.series[0].y[0], rel=0.01)
    assert f"antenna {drives.argmax() + 1} sets the limit, because it reaches its peak drive" in chart.caption


@pytest.mark.parametrize(("amplifier", "is_flat"), [("rapp", True), ("saleh", False)])
def test_only_a_flat_phase_is_called_free_of_am_pm(amplifier, is_flat):
    chart = charts("predistortion", amplifier=amplifier)[1]
    assert (np.ptp(chart.series[0].y) == 0) == ("has no AM/PM" in chart.caption) == is_flat


@pytest.mark.parametrize("view", ["overview", "accuracy"])
def test_a_numerical_floor_is_a_gap_with_a_note(view):
    view, options = view_with_options(view, {"axis": "theta_deg", "schemes": "linear_rc"})
    frame = last_frame(view.draw(Scene(changed(SMALL, trials=20), options)))
    assert min(chart.y.low for chart in frame.charts) > -65
    assert any("Prop. 3, next to no signal" in note for note in frame.notes)


def test_a_setting_with_no_result_claims_nothing_about_its_axis():
    assert [(one.caption, "two more antennas" in one.message) for one in charts("spectrum", users=40)] == [
        ("", True)
    ] * 2


def test_the_error_plot_holds_the_librarys_differences():
    view, options = view_with_options("accuracy", {})
    chart = last_frame(view.draw(Scene(settings := changed(SMALL, trials=20), options))).charts[0]
    for series, method in zip(chart.series, ["lemma1", "prop1", "prop3", "refined", "monte_carlo"], strict=True):
        own, truth = (result_of(settings, "uncalibrated", one).sindr_db for one in (method, "waveform"))
        assert series.y[series.x.index(30)] == pytest.approx(own - truth, abs=1e-4)
