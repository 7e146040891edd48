"""The numbers that the Pilots view draws, against ones worked out here from the hardware."""

import numpy as np
import pytest

import nrcal
from nrcal.model.scenario import DEFAULTS, changed
from nrcal.views.frame import last_frame
from nrcal.views.options import options_from
from nrcal.views.pages import pilots
from nrcal.views.scene import Scene

PANEL = {"antennas": 16, "users": 2, "delta2": 0.2, "pilot_kind": "constant"}


def charts_of(options, **values):
    return last_frame(pilots.draw(Scene(changed(DEFAULTS, **PANEL | values), options_from(options)))).charts


def hardware_of(**values):
    return nrcal.evaluate(nrcal.Scenario(**PANEL | values), "uncalibrated").hardware


def points_of(series):
    return series.x + 1j * series.y


def named(chart, label):
    return [one for one in chart.series if one.style.label == label]


@pytest.mark.parametrize(("first", "second"), [(1, 10), (7, 3)])
def test_the_curves_are_each_antennas_and_the_seconds_over_the_firsts(first, second):
    values = {"pilot_kind": "shaped", "pilot_snr_db": 80, "pilots": 50, "order": 4}
    hardware = hardware_of(**values)
    powers = -np.log((np.arange(20_000) + 0.5) / 20_000)  # of a Gaussian signal

    def factor(antenna, drives):
        """The mean gain of Rapp's amplifier of smoothness 1, weighted by power, over the receiver's gain."""
        saturation = hardware.saturation[antenna - 1] * 10 ** (DEFAULTS.ibo_db / 10)
        gains = 1 / np.sqrt(1 + np.outer(np.square(drives), powers) / saturation**2)
        return abs(hardware.tx / hardware.rx)[antenna - 1] * (gains @ powers) / powers.sum()

    _, each, ratio = charts_of({"pilot_stage": "levels", "pilot_first": first, "pilot_second": second}, **values)
    assert ratio.title == f"Antenna {second} relative to antenna {first}"
    assert abs(np.log(factor(second, [1]) / factor(first, [1]))) > 0.1  # or upside down would look the same
    for drawn, true in (
        (each.series[:4], lambda drives: factor(first, drives)),
        (each.series[4:], lambda drives: factor(second, drives)),
        (ratio.series, lambda drives: factor(second, drives) / factor(first, drives)),
    ):
        dotted, single, fitted, measured = drawn
        np.testing.assert_allclose(dotted.y, true(dotted.x), rtol=1e-3)
        np.testing.assert_allclose(single.y, true([1, 1]), rtol=0.01)
        np.testing.assert_allclose(measured.y, true(measured.x), rtol=0.01)
        is_inside = fitted.x >= measured.x[0]
        np.testing.assert_allclose(fitted.y[is_inside], true(fitted.x[is_inside]), rtol=0.01)


@pytest.mark.parametrize(("stage", "scheme"), [("reference", "argos"), ("all_pairs", "linear_rc")])
def test_the_errors_and_the_chain_are_what_the_schemes_coefficients_leave(stage, scheme):
    values = {"pilot_snr_db": -5, "ibo_db": 60}  # noisy, so that a residual is far from its inverse
    result = nrcal.evaluate(nrcal.Scenario(**PANEL | values), scheme)
    left = result.hardware.tx / result.hardware.rx * result.calibration.coefficients
    waves = np.exp(2j * np.pi * (np.arange(16) + 0.5) / 16) * left / left.sum()
    panel, estimates, chain = charts_of({"pilot_stage": stage}, **values)

    np.testing.assert_allclose(np.array(chain.rows[1:])[:, 1:] @ [1, 1j], waves, atol=1e-5)
    unit = 16 * abs(np.diff(points_of(named(chain, "Exact factors")[0]))).mean()
    np.testing.assert_allclose(np.diff(points_of(named(chain, "The waves")[0])) / unit, waves, atol=2e-4)
    assert np.diff(points_of(named(chain, "The leak")[0])) / unit == pytest.approx(waves.sum(), abs=2e-4)
    assert chain.texts[0].text == f"The gap is {20 * np.log10(abs(waves.sum())):.0f} dB".replace("-", "−")

    left /= np.exp(np.log(abs(left)).mean() + 1j * np.angle(np.sum(left / abs(left))))  # a common constant is harmless
    errors = 100 * abs(1 / left - 1)
    np.testing.assert_allclose(np.array(estimates.rows[1:])[:, -1], errors, atol=0.01)
    np.testing.assert_allclose([float(one.text.rstrip("%")) for one in panel.texts], errors, atol=0.51)


def test_a_link_has_the_snr_of_its_weaker_direction():
    values = {"coupling_decay": 3, "pilot_snr_db": 10}
    panel = charts_of({"pilot_stage": "reference"}, **values)[0]
    noise, expected = 10 ** (-values["pilot_snr_db"] / 10) / (DEFAULTS.levels * DEFAULTS.pilots), []
    for other in range(2, 17):
        quiet = charts_of({"pilot_second": other}, **values | {"pilot_snr_db": 100})[2]
        expected.append(10 * np.log10(min(size for _, size, _ in quiet.rows[1:3]) ** 2 / noise))
    np.testing.assert_allclose([snr_db for one, _, snr_db in panel.rows[1:] if one == 1], expected, atol=0.01)

    places = np.array([complex(spot.x, spot.y) for spot in panel.spots])
    for label, low, high in (("Over 20 dB", 20, np.inf), ("10–20 dB", 10, 20), ("Under 10 dB", -np.inf, 10)):
        points = points_of(named(panel, label)[0])
        reached = [abs(points - place).round(2).tolist().count(0) > 0 for place in places[1:]]
        assert reached == [low <= snr_db < high for snr_db in expected]
        assert any(reached)
