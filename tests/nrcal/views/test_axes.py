import pytest

from nrcal.model.scenario import AXES, DEFAULTS, PARAMETERS, changed
from nrcal.views.charts.along import grid_of
from nrcal.views.frame import Frame
from nrcal.views.options import options_from
from nrcal.views.scene import Scene
from nrcal.views.table import VIEWS


def frames(view, options, **values):
    scene = Scene(changed(DEFAULTS, antennas=16, users=2, **values), options_from({"schemes": "linear_rc", **options}))
    return (step for step in VIEWS[view].draw(scene) if isinstance(step, Frame) and not step.is_coarse)


@pytest.mark.parametrize("name", AXES)
def test_a_grid_spans_its_slider_with_allowed_values(name):
    grid, parameter = grid_of(name), PARAMETERS[name]
    assert (grid[0], grid[-1]) == parameter.softbounds
    assert grid == sorted({parameter.checked(value, on_page=True) for value in grid})
    assert len(grid) >= 9
    assert not parameter.whole or all(isinstance(value, int) for value in grid)


@pytest.mark.parametrize(
    ("axis", "values", "are_flat"),
    [
        ("pilot_snr_db", {}, [False, True]),
        ("smoothness", {}, [False, False]),
        ("smoothness", {"amplifier": "limiter"}, [True, True]),
        ("min_aclr_db", {}, [True, True]),
    ],
)
def test_a_caption_says_when_its_axis_does_nothing(axis, values, are_flat):
    charts = next(frames("overview", {"axis": axis}, **values)).charts[:2]
    assert [f"“{PARAMETERS[axis].label}” has no effect" in chart.caption for chart in charts] == are_flat


@pytest.mark.parametrize(("across", "is_idle"), [("pilot_snr_db", False), ("min_aclr_db", True)])
def test_the_map_says_when_an_axis_does_nothing(across, is_idle):
    *_, last = frames("map", {"map_x": across, "map_size": 3})
    assert last.charts[0].caption.count("has no effect") == is_idle
