import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nrcal
from nrcal.model.scenario import DEFAULTS, changed
from nrcal.views.frame import last_frame
from nrcal.views.options import OPTIONS, options_from
from nrcal.views.pages import pilots
from nrcal.views.pilots.exchange import Exchange
from nrcal.views.scene import Scene

STAGES = list(OPTIONS["pilot_stage"].choices)
ANTENNAS = st.integers(1, 16)


def exchange_of(options=None, **values):
    return Exchange.of(changed(DEFAULTS, **values), options_from(options or {}))


def frame_of(options, **values):
    return last_frame(pilots.draw(Scene(changed(DEFAULTS, **values), options_from(options))))


@pytest.mark.parametrize(
    "values",
    [
        {},
        {
            "coupling_decay": 3.7,
            "estimator": "maximum_likelihood",
            "seed": 5,
            "power_cut_db": 4,
            "pilot_kind": "random",
        },
    ],
)
def test_the_estimates_are_those_that_the_schemes_get(values):
    exchange, scenario = exchange_of(**values), nrcal.Scenario(antennas=16, users=2, **values)
    for scheme, estimate in (("linear_rc", exchange.from_all_pairs()), ("argos", exchange.against_reference())):
        product = nrcal.evaluate(scenario, scheme).calibration.coefficients * estimate.found
        np.testing.assert_allclose(product, product[0], rtol=1e-4)
    drives, cut = np.array([0.5, 2, 3.5]), 10 ** (-scenario.power_cut_db / 20)
    ratio = nrcal.evaluate(scenario, "polynomial_nrc").calibration.curves(drives[:, None] * cut)[0]
    ratio /= exchange.curves().fitted(drives)
    np.testing.assert_allclose(ratio, ratio[0, 0], rtol=1e-4)


@settings(max_examples=15, derandomize=True, deadline=None)
@given(ANTENNAS, ANTENNAS, st.integers(1, 4))
def test_the_ratio_is_the_hardwares_in_any_air(first, second, air):
    options = {"pilot_first": first, "pilot_second": second, "pilot_air": air}
    exchange = exchange_of(options, pilot_snr_db=100, ibo_db=60, theta_deg=180)
    hardware = nrcal.evaluate(nrcal.Scenario(theta_deg=180), "uncalibrated").hardware
    factors = hardware.tx / hardware.rx
    assert exchange.first != exchange.second
    assert exchange.ratio == pytest.approx(factors[exchange.second] / factors[first - 1], rel=1e-3)
    assert exchange.there.air == pytest.approx(exchange.back.air, rel=1e-5)
    for path in (exchange.there, exchange.back):
        assert path.measured == pytest.approx(path.transmitter * path.air * path.receiver, rel=1e-3)
    for estimate in (exchange.against_reference(), exchange.from_all_pairs()):
        assert estimate.error < 0.1
        assert estimate.gap_db < -60


def test_a_ratio_that_noise_has_moved_is_explained():
    faded = {"pilot_second": 11, "pilot_air": 2}
    assert "noise moves the ratio" in frame_of(faded).notes[0]
    assert not frame_of(faded, pilot_snr_db=60).notes


def test_each_air_is_another():
    assert len({exchange_of({"pilot_air": air}).there.air for air in (1, 2, 3, 4)}) == 4


@pytest.mark.parametrize("second", range(2, 17))
def test_the_printed_division_can_be_followed(second):
    texts = [one.text.replace("−", "-") for one in frame_of({"pilot_second": second}, theta_deg=180).charts[2].texts]
    there, back, ratio = (
        [float(part) for part in found.groups()] for one in texts if (found := re.fullmatch(r"(\S+) ∠ (\S+)°", one))
    )
    assert there[0] / back[0] == pytest.approx(ratio[0], rel=0.06)
    line = next(one for one in texts if one.startswith("Subtract")).partition(": ")[2]
    first, subtracted, turn, sign, result = re.fullmatch(
        r"(\S+)° - \(?(\S+)°\)?(?: (.) 360°)? (.) (\S+)°", line
    ).groups()
    assert [float(first), float(subtracted), float(result)] == [there[1], back[1], ratio[1]]
    assert abs(there[1] - back[1] + {"+": 360, "-": -360, None: 0}[turn] - ratio[1]) == (sign == "≈")


@pytest.mark.parametrize("seed", range(4))
def test_fading_pilots_hurt_one_reference_more_than_all_pairs(seed):
    near, far = (exchange_of(coupling_decay=decay, seed=seed) for decay in (0, 3.7))
    assert far.against_reference().error > 3 * near.against_reference().error
    assert far.against_reference().error > 5 * far.from_all_pairs().error


@pytest.mark.parametrize("stage", STAGES)
@pytest.mark.parametrize(
    "values",
    [
        {"levels": 1, "pilots": 1, "delta2": 0, "theta_deg": 0, "pilot_snr_db": 60, "users": 300},
        {"delta2": 0.3, "theta_deg": 180, "ibo_db": 0, "pilot_snr_db": -10, "coupling_decay": 5, "amplifier": "saleh"},
    ],
    ids=["least", "worst"],
)
def test_every_stage_draws_at_the_sliders_ends(stage, values):
    frame = frame_of({"pilot_stage": stage, "pilot_first": 16, "pilot_second": 16}, **values)
    assert "antenna 1 is shown as the second" in frame.notes[0]
    for chart in frame.charts:
        assert not any("nan" in one.text or "inf" in one.text for one in chart.texts)
        for one in chart.series:
            assert not (np.asarray(one.y) > chart.y.high).any()
            assert not (np.asarray(one.y) < chart.y.low).any()


@pytest.mark.parametrize("stage", STAGES[1:])
def test_a_notebook_gets_every_stage(stage):
    assert len(nrcal.view(nrcal.Scenario(), "pilots", pilot_stage=stage)) == 3
