"""A caption that depends on the setting agrees with its curves."""

import numpy as np
import pytest

from nrcal.model.scenario import DEFAULTS, changed
from nrcal.rates.formulas.paper import prop2
from nrcal.views.frame import Frame
from nrcal.views.options import options_from
from nrcal.views.scene import Scene
from nrcal.views.table import VIEWS

SMALL = changed(DEFAULTS, antennas=32, users=4)


def charts(view, axis="snr_db", **values):
    steps = VIEWS[view].draw(Scene(changed(SMALL, **values), options_from({"axis": axis})))
    return next(step for step in steps if isinstance(step, Frame)).charts


def test_prop2_has_a_gap_just_where_it_gives_a_negative_rate():
    chart = charts("accuracy")[3]
    splits = np.array([prop2(changed(SMALL, snr_db=snr_db), "uncalibrated") for snr_db in chart.series[0].x])
    remaining = splits @ [1, -1, -1]
    assert remaining.min() < 0 < remaining.max()
    assert chart.series[-1].y == pytest.approx(np.where(remaining < 0, np.nan, remaining), nan_ok=True)
    assert "negative rate" in chart.caption


def test_prop2_speaks_of_a_gap_only_if_it_has_one():
    whole = charts("accuracy", "levels")[3]
    assert all(np.isfinite(series.y).all() for series in whole.series)
    assert "negative rate" not in whole.caption
    assert "negative rate" in charts("accuracy", "levels", snr_db=-10)[3].message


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
